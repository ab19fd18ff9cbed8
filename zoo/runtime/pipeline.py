"""How a predictor states its whole way from samples to rows, so that export can write it as one graph."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from zoo.io.audio.offset import remove_offset
from zoo.runtime.arrays import Array, Columns
from zoo.runtime.inputs.choice import input_of
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.windows import WindowDecoder

Tables = Callable[[Array, Graph], Mapping[str, Columns]]
AUDIO = "audio"


@dataclass(frozen=True)
class Pipeline:
    """What export needs for pipeline.onnx. It checks the file against `predict(recording.T, sample_rate)`.

    Args:
        input_name: Of the graph's input, which is [channels, samples], or [samples] if it is "audio".
        tables: From float32 [channels, samples] at the model's rate, and the network, to the tables.
            It is traced, so it keeps to the rules of `zoo.runtime.arrays`. A `label` is a class's number.
        read: From a file to consecutive blocks of [channels, samples] at the model's rate.
        shortest: The fewest samples that `predict` accepts.
        decoder: The same model as a `WindowDecoder` with fixed shapes, if it has one. The C format needs it.
    """

    input_name: str
    tables: Tables
    read: Callable[[Path], Iterable[np.ndarray]]
    shortest: int = 1
    decoder: WindowDecoder | None = None

    @classmethod
    def of(cls, spec: Spec, tables: Tables, decoder: WindowDecoder | None = None) -> Self:
        """For a model that reads through `zoo.runtime.inputs`."""
        signal: Any = input_of(spec)

        def prepared(recording: Array, network: Graph) -> Mapping[str, Columns]:
            if signal.name == AUDIO:
                return tables(remove_offset(recording[0], spec.sample_rate)[None], network)
            from zoo.runtime.inputs.dropouts import bridged  # SciPy, which audio does without

            gap_s = signal.gap_s(spec.sample_rate)
            rows = [bridged(recording[row], gap_s, spec.sample_rate) for row in range(len(spec.channels))]
            return tables(np.stack(rows).astype(np.float32), network)

        return cls(signal.name, prepared, lambda path: signal.read(path)[1], decoder=decoder)


def to_dataframe(columns: Columns, classes: Sequence[str]) -> pd.DataFrame:
    """Labels become the names of their classes, and -1 an empty name. Floats become double."""
    table = {
        name: values.astype(float) if values.dtype.kind == "f" else values for name, values in columns.items()
    }
    if "label" in table and classes:
        table["label"] = np.array([*classes, ""])[table["label"].astype(int)]
    return pd.DataFrame(table)
