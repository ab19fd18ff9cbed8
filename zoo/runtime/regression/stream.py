"""Estimates from sensors that are still recording."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from zoo.errors import UserError
from zoo.runtime.inputs.sensors import ChannelBuffer, arrays_by_name
from zoo.runtime.prediction import Prediction
from zoo.runtime.regression.estimator import Estimator, joined

BLOCK_WINDOWS = 512


class RegressionStream:
    """Channels start together at time 0, in the units of `zoo.signals.regression.sensors.UNITS`.

    NaN is a dropout. Heart rate and speed may be fed although they are no input, if `sample_rate` names them.
    """

    def __init__(self, estimator: Estimator, sample_rate: float | Mapping[str, float]) -> None:
        self.estimator, self.windowing = estimator, estimator.inputs.windowing
        self.needed, self.rows = estimator.inputs.channels, estimator.inputs.rows
        rates = sample_rate if isinstance(sample_rate, Mapping) else dict.fromkeys(self.needed, sample_rate)
        if not set(self.needed) <= set(rates) <= set(self.rows) or not all(
            0 < r < np.inf for r in rates.values()
        ):
            raise UserError(
                f"sample_rate is {sample_rate}. Give a rate above 0 for {', '.join(self.needed)}."
            )
        self._buffers = {
            name: ChannelBuffer(name, rates[name], self.windowing.reach_s(name, rates[name]))
            for name in self.rows
            if name in rates
        }
        waits_s = [buffer.reach_s + 1 / buffer.sample_rate for buffer in self._buffers.values()]
        confirming_s = estimator.crossings.hold_windows * self.windowing.hop_s if estimator.levels else 0
        self.delay_s = self.windowing.window_s / 2 + max(waits_s) + confirming_s
        self._finished = False

    def feed(self, chunk: Any) -> Prediction:
        """Takes [samples, channels] in the order of `spec.channels`, or arrays of any lengths by name."""
        if self._finished:
            raise UserError("This stream has been flushed. Start a new one.")
        for name, values in arrays_by_name(chunk, self._buffers).items():
            self._buffers[name].extend(values)
        return joined(self._advance(min(b.last_s - b.reach_s for b in self._buffers.values())))

    def flush(self) -> Prediction:
        self._finished = True
        last = self._advance(min(self._buffers[name].last_s for name in self.needed))
        return joined([*last, self.estimator.flush()])

    def _advance(self, until_s: float) -> list[Prediction]:
        windowing, count = self.windowing, self.windowing.count(until_s)
        parts = [self.estimator.prediction_of(np.zeros(0), np.zeros(0), [])]
        for first in range(self.estimator.windows_seen, count, BLOCK_WINDOWS):
            block = min(BLOCK_WINDOWS, count - first)
            start_s, next_s = first * windowing.hop_s, (first + block) * windowing.hop_s
            channels = {n: b.channel(next_s + windowing.window_s) for n, b in self._buffers.items()}
            grid = windowing.grid(channels, self.rows, start_s, block)
            parts.append(self.estimator.feed(windowing.cut(grid, self.rows, start_s)))
            for buffer in self._buffers.values():
                buffer.forget(next_s)
        return parts
