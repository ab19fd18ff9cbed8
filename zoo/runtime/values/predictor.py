"""The values task on a device."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from zoo.runtime.arrays import Array, Columns
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.window_predictor import SpecDecoder, WindowPredictor, has_signal
from zoo.runtime.windows import Rows, Window


def bounds_of(target: str, targets: Sequence[str]) -> tuple[str, str]:
    """The columns of a target's interval."""
    return ("low", "high") if len(targets) == 1 else (f"{target}_low", f"{target}_high")


def columns_of(targets: Sequence[str]) -> list[str]:
    return ["time_s", *(column for name in targets for column in (name, *bounds_of(name, targets)))]


def target_names(spec: Spec) -> list[str]:
    return [target["name"] for target in spec.parameters["targets"]]


class ValueDecoder(SpecDecoder):
    """A row stands at the middle of its window. It holds NaN where the window is a gap."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.columns = columns_of(target_names(spec))
        # A target that validation did not have has no interval.
        reaches = spec.parameters.get("interval", {}).get("reach", {})
        self.reaches = [reaches.get(name, np.nan) for name in target_names(spec)]

    def start(self) -> Array:
        return 0

    def step(self, state: Array, window: Window, output: Array) -> tuple[Array, dict[str, Rows]]:
        values = np.where(has_signal(window.samples), output, np.nan)
        row = [(window.number * self.framing.hop + window.recorded) / (2 * self.spec.sample_rate)]
        for at, reach in enumerate(self.reaches):
            row += [values[at], values[at] - reach, values[at] + reach]
        return state, {"values": Rows(dict(zip(self.columns, row, strict=True)), window.number >= 0)}

    def no_rows(self) -> dict[str, Columns]:
        return {"values": dict.fromkeys(self.columns, np.zeros(0))}


class ValuePredictor(WindowPredictor):
    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        super().__init__(spec, graph, ValueDecoder(spec))

    def summary_of(self, tables: Mapping[str, pd.DataFrame]) -> dict[str, float | None]:
        known = {name: tables["values"][name].dropna() for name in target_names(self.spec)}
        return {f"{name}/median": float(own.median()) if len(own) else None for name, own in known.items()}
