"""From channels to smoothed, overlapping windows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from zoo.errors import UserError
from zoo.io.sensors.files import Channel
from zoo.signals.regression.sensors import imu_of
from zoo.signals.resampling import REACH_STEPS, SAME_INSTANT_S, on_grid

SMOOTHING_ORDER = 3
FEWEST_SAMPLES = 32  # of a window, so that fluctuation analysis has several scales


@dataclass(frozen=True)
class Windows:
    """Consecutive windows of named channels. NaN marks a gap, or a channel that the session lacks."""

    times_s: np.ndarray  # of their centres
    names: Sequence[str]
    samples: np.ndarray  # [windows, channels, samples]

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, which: slice | np.ndarray) -> "Windows":
        return Windows(self.times_s[which], self.names, self.samples[which])

    def of(self, names: Sequence[str]) -> np.ndarray:
        return self.samples[:, [self.names.index(name) for name in names]]

    def mean(self, name: str) -> np.ndarray:
        return self.samples[:, self.names.index(name)].mean(axis=-1, dtype=float)

    def complete(self, names: Sequence[str]) -> np.ndarray:
        """Whether each window has all of these channels from end to end."""
        return np.isfinite(sum(self.mean(name) for name in names))


@dataclass(frozen=True)
class Windowing:
    sample_rate: float
    window_s: float = 4.0
    overlap: float = 0.25
    smoothing_s: float = 0.045  # the span of the Savitzky-Golay filter
    max_gap_s: float = 0.1  # the longest dropout of an IMU that is bridged
    max_slow_gap_s: float = 5.0  # the same for heart rate, speed and a measured target

    def __post_init__(self) -> None:
        if self.sample_rate <= 0 or self.length < FEWEST_SAMPLES:
            raise UserError(
                f"A window of {self.window_s:g} s at {self.sample_rate:g} Hz has under {FEWEST_SAMPLES} "
                "samples. Raise data.window_s or data.sample_rate."
            )
        if not 0 <= self.overlap < 1 or self.hop < 1:
            raise UserError(f"data.overlap is {self.overlap:g}; it must be 0 or more, and below 1.")

    @property
    def length(self) -> int:
        return round(self.window_s * self.sample_rate)

    @property
    def hop(self) -> int:
        return round(self.length * (1 - self.overlap))

    @property
    def hop_s(self) -> float:
        return self.hop / self.sample_rate

    def count(self, duration_s: float) -> int:
        """The whole windows between a first sample and one `duration_s` later."""
        samples = math.floor((duration_s + SAME_INSTANT_S) * self.sample_rate) + 1
        return max(0, (samples - self.length) // self.hop + 1)

    def reach_s(self, name: str, own_rate: float) -> float:
        """How far beyond a window the samples lie that can change it."""
        return self.gap_s(name, own_rate) + (REACH_STEPS + self._smoothing_reach) / self.sample_rate

    def grid(
        self, channels: Mapping[str, Channel], names: Sequence[str], start_s: float, count: int
    ) -> np.ndarray:
        """[names, samples] for `count` windows from `start_s`: resampled, with the IMUs' rows smoothed."""
        reach, samples = self._smoothing_reach, (count - 1) * self.hop + self.length
        times_s = start_s + np.arange(-reach, samples + reach) / self.sample_rate
        grid = np.full((len(names), samples), np.nan, np.float32)
        for row, name in zip(grid, names, strict=True):
            if channel := channels.get(name):
                values = on_grid(channel, times_s, self.gap_s(name, channel.sample_rate))
                row[:] = (self.smoothed(values) if imu_of(name) else values)[reach : reach + samples]
        return grid

    def cut(self, grid: np.ndarray, names: Sequence[str], start_s: float) -> Windows:
        samples = sliding_window_view(grid, self.length, axis=1)[:, :: self.hop].swapaxes(0, 1)
        return Windows(start_s + self.centre_s(np.arange(len(samples))), list(names), samples)

    def centre_s(self, numbers: np.ndarray) -> np.ndarray:
        """Of windows, counted from 0."""
        return (numbers * self.hop + self.length / 2) / self.sample_rate

    @property
    def _smoothing_reach(self) -> int:
        return int(self.smoothing_s * self.sample_rate / 2)

    def gap_s(self, name: str, own_rate: float) -> float:
        """The longest time between two samples that is bridged."""
        return max(self.max_gap_s if imu_of(name) else self.max_slow_gap_s, 1.5 / own_rate)

    @property
    def smoothing_taps(self) -> np.ndarray:
        span = 2 * self._smoothing_reach + 1
        if span <= SMOOTHING_ORDER + 1:  # the polynomial would pass through every sample
            return np.ones(1)
        return signal.savgol_coeffs(span, SMOOTHING_ORDER)

    def smoothed(self, values: np.ndarray) -> np.ndarray:
        taps = self.smoothing_taps
        smoothed = np.convolve(np.pad(values, (len(taps) // 2,) * 2, constant_values=np.nan), taps, "valid")
        return np.where(np.isnan(smoothed), values, smoothed)  # a gap must not grow


def shared_span(
    channels: Mapping[str, Channel], names: Sequence[str], windowing: Windowing, source: object
) -> tuple[float, int]:
    """When the last of these channels starts, and how many windows fit before the first one ends."""
    if empty := [name for name in names if not len(channels[name].times_s)]:
        raise UserError(f"{source}: {empty[0]} holds no values.")
    spans = {name: (channels[name].times_s[0], channels[name].times_s[-1]) for name in names}
    start_s, end_s = max(s for s, _ in spans.values()), min(e for _, e in spans.values())
    if not (count := windowing.count(end_s - start_s)):
        by_sensor = {imu_of(name) or name: span for name, span in spans.items()}
        covered = ", ".join(f"{name} {s:.1f} to {e:.1f} s" for name, (s, e) in by_sensor.items())
        raise UserError(
            f"{source} has no {windowing.window_s:g} s that all its channels cover ({covered}). "
            "Record for longer, or state the offsets between its files in clocks.csv."
        )
    return float(start_s), count
