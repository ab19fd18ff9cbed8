"""From a recording of one set to its count. A device runs this, so it imports no torch."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo import Graph, Prediction, Predictor, Reading, Stream, UserError, read_signals
from zoo.runtime.pipeline import Pipeline

CHANNEL = "acc_z"
SAMPLE_RATE = 50
STEPS = 128


def read_set(path: Path, reading: Reading | None = None) -> np.ndarray:
    """[1, samples] at SAMPLE_RATE"""
    if not (channel := read_signals(path, reading).get(CHANNEL)):
        raise UserError(f"{path} has no column {CHANNEL}.")
    times_s = np.arange(channel.times_s[0], channel.times_s[-1] + 0.5 / SAMPLE_RATE, 1 / SAMPLE_RATE)
    return np.interp(times_s, channel.times_s, channel.values).astype(np.float32)[None]


def network_input(samples: np.ndarray) -> np.ndarray:
    """The set stretched to [1, STEPS], whatever its pace."""
    stretched = samples[:, np.arange(STEPS) * (samples.shape[1] - 1) // (STEPS - 1)]
    stretched = np.where(np.isfinite(stretched), stretched, 0)
    return stretched - stretched.mean()


def tables(samples: np.ndarray, network: Graph) -> dict[str, dict[str, np.ndarray]]:
    """`predict` calls this with an array, and `zoo export` traces it into pipeline.onnx."""
    count = np.rint(network(network_input(samples)[None]))
    time_s = np.zeros(1) + (samples.shape[1] - 1) / SAMPLE_RATE
    return {"count": {"time_s": time_s, "repetitions": count.astype(np.int64)}}


class CountPredictor(Predictor):
    def inputs_in(self, folder: Path) -> list[Path]:
        return sorted(path for path in folder.rglob("*.csv") if path.name != "recordings.csv")

    def predict(
        self, source: Any, sample_rate: Any = None, reading: Any = None, **options: Any
    ) -> Prediction:
        if given := [name for name, value in options.items() if value is not None]:
            raise UserError(f"Counting has no option {given[0]}.")
        if sample_rate not in (None, SAMPLE_RATE):
            raise UserError(f"Counting takes arrays at {SAMPLE_RATE} Hz.")
        assert self.graph
        is_file = isinstance(source, str | Path)
        samples = (
            read_set(Path(source), reading) if is_file else np.asarray(source, np.float32).reshape(1, -1)
        )
        return Prediction({name: pd.DataFrame(table) for name, table in tables(samples, self.graph).items()})

    def stream(self, *arguments: Any, **options: Any) -> Stream:
        raise UserError("A set is counted as a whole. Give its file.")

    def pipeline(self) -> Pipeline:
        return Pipeline("samples", tables, lambda path: [read_set(path)])
