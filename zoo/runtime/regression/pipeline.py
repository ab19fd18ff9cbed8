"""Evenly sampled channels to their estimates in one call, which export traces."""

import numpy as np

from zoo.runtime.arrays import Array, Columns
from zoo.runtime.inputs.dropouts import bridged
from zoo.runtime.regression.interval import Interval
from zoo.runtime.regression.windows import WindowInputs
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.windows import Framing, Rows, Window, WindowDecoder
from zoo.signals.regression.sensors import imu_of


class RawWindows(WindowDecoder):
    """For a network that takes a window's samples. A window with a gap is estimated as NaN."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._windowing = spec, WindowInputs.of(spec).windowing
        self.framing = Framing(self._windowing.length, self._windowing.hop, self._windowing.length)

    def tables(self, recording: Array, network: Graph) -> dict[str, Columns]:
        rows = [self._prepared(recording[index], name) for index, name in enumerate(self._spec.channels)]
        return super().tables(np.stack(rows).astype(np.float32), network)

    def inputs(self, windows: Array) -> Array:
        return np.where(np.isfinite(windows), windows, 0)

    def start(self) -> tuple[()]:
        return ()

    def step(self, state: tuple[()], window: Window, output: Array) -> tuple[tuple[()], dict[str, Rows]]:
        value = np.where(np.isfinite(window.samples).all(), output.reshape(-1)[0], np.nan).astype(float)
        columns = {
            "time_s": self._windowing.centre_s(window.number),
            self._spec.parameters["target"]["name"]: value,
        }
        columns |= interval.around(value) if (interval := Interval.of(self._spec)) else {}
        return state, {"values": Rows(columns, window.recorded >= self.framing.length)}

    def _prepared(self, values: Array, name: str) -> Array:
        rate = self._windowing.sample_rate
        values = bridged(values.astype(float), self._windowing.gap_s(name, rate), rate)
        return self._windowing.smoothed(values) if imu_of(name) else values
