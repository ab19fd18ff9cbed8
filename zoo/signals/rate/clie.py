"""Continuous local interval estimation (CLIE): the lag at which all traces best repeat themselves.

Around a point, the n samples after it are compared with the n before it: LASTA is the mean of their
products, and AMDF is one over the mean of their differences. Running sums make a lag cost O(1) per point.
"""

import numpy as np
from scipy import ndimage, signal

from zoo.extras import needing
from zoo.signals.rate.presets import Preset


def band_passed(traces: np.ndarray, preset: Preset) -> np.ndarray:
    """The difference of two Hann averages that step over gaps. Gaps stay NaN, and flat parts become NaN."""
    present = np.isfinite(traces)
    filled = np.where(present, traces, 0.0)

    def average(edge_hz: float) -> np.ndarray:
        kernel = signal.windows.hann(2 * round(preset.sample_rate / edge_hz / 2) + 3)[None, 1:-1]
        total, weight = (signal.oaconvolve(x, kernel, "same", axes=1) for x in (filled, present * 1.0))
        return total / np.maximum(weight, 1e-9)

    span = round(preset.longest_lag_s * preset.sample_rate)
    highest = ndimage.maximum_filter1d(np.where(present, traces, -np.inf), span)
    lowest = ndimage.minimum_filter1d(np.where(present, traces, np.inf), span)
    alive = present & (highest - lowest > 1e-9 * np.abs(filled))
    return np.where(alive, average(preset.low_pass_hz) - average(preset.high_pass_hz), np.nan)


def lag_range(preset: Preset) -> tuple[int, int]:
    """The shortest and the longest lag, in samples."""
    per_minute = 60 * preset.sample_rate
    return int(per_minute / preset.max_rate_per_min), round(per_minute / preset.min_rate_per_min)


def lag_sums(padded: np.ndarray, lag: int, reach: int, step: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """The sums of `w[v] * w[v - lag]` and of `|w[v] - w[v - lag]|` over `0 <= v < lag`.

    They are given for every `step`th point of `padded` that is `reach` or more samples from both ends.
    """
    points = padded.shape[-1] - 2 * reach
    after, before = (
        padded[..., reach : reach + points + lag - 1],
        padded[..., reach - lag : reach + points - 1],
    )
    # As the parts of one complex number, both running sums take a single pass.
    running = np.empty((*after.shape[:-1], after.shape[-1] + 1), complex)
    running[..., 0] = 0
    np.multiply(after, before, out=running.real[..., 1:])
    np.abs(after - before, out=running.imag[..., 1:])
    np.cumsum(running, axis=-1, out=running)
    sums = running[..., lag::step] - running[..., :points:step]
    return sums.real, sums.imag


def local_intervals(traces: np.ndarray, shortest: int, longest: int) -> tuple[np.ndarray, np.ndarray]:
    """The published estimator at every sample of band-passed [traces, samples]: the interval, and q.

    A negative LASTA counts as 0. A trace sits out wherever it has a gap within `longest` samples.
    Where no lag scores, the interval is NaN and q is 0.
    """
    with needing("The published CLIE"):
        from zoo.signals.rate.clie_loop import best_lags

    padded = np.pad(traces, ((0, 0), (longest, longest)), constant_values=np.nan)
    usable = ~ndimage.maximum_filter1d(np.isnan(padded), 2 * longest + 1)[:, longest:-longest]
    padded = np.nan_to_num(padded)
    padded /= np.abs(padded).max(axis=1, keepdims=True) + 1e-300  # the result does not depend on the scale
    intervals, qualities = best_lags(np.ascontiguousarray(padded), usable.copy(), shortest, longest)
    anyone = usable.any(axis=0)
    return np.where(anyone, intervals, np.nan), qualities * anyone


def published_rates(traces: np.ndarray, centres: np.ndarray, preset: Preset) -> tuple[np.ndarray, np.ndarray]:
    """For the window around each of the samples `centres`: one over the median interval, and MQ."""
    intervals, qualities = local_intervals(band_passed(traces, preset), *lag_range(preset))
    rates, median_qualities = np.full(len(centres), np.nan), np.zeros(len(centres))
    for index, start in enumerate(centres - preset.window // 2):
        window = slice(max(0, start), start + preset.window)
        if np.isfinite(intervals[window]).any():
            rates[index] = 60 * preset.sample_rate / np.nanmedian(intervals[window])
            median_qualities[index] = np.median(qualities[window])
    return rates, median_qualities
