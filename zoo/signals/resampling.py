"""Putting a channel on an even grid of times, without inventing what a dropout hid."""

import math
from functools import cache

import numpy as np
from scipy import signal

from zoo.io.sensors.files import Channel

REACH_STEPS = 8  # of the grid: how far the anti-aliasing filter looks to each side
SAME_INSTANT_S = 1e-6  # times that went through a text file are rounded
SAME_RATE = 1.02  # a clock that is this much faster than the grid aliases nothing worth a filter


def on_grid(channel: Channel, times_s: np.ndarray, max_gap_s: float) -> np.ndarray:
    """The channel at evenly spaced `times_s`: NaN outside it, and in gaps longer than `max_gap_s`.

    A channel that is faster than the grid is low-passed first. A value depends only on samples within
    `REACH_STEPS` steps plus `max_gap_s`, and on none beyond a gap, so a stream can work in pieces.
    """
    values = np.full(len(times_s), np.nan)
    if not len(times_s):
        return values
    step_s = (times_s[-1] - times_s[0]) / max(1, len(times_s) - 1)
    ratio = channel.sample_rate * step_s
    factor = 2 * math.ceil(ratio / SAME_RATE)  # twice as fine as the channel, or interpolating would alias
    for run in unbroken_runs(channel.times_s, max_gap_s):
        own_s, own = channel.times_s[run], channel.values[run]
        first, stop = np.searchsorted(times_s, [own_s[0] - SAME_INSTANT_S, own_s[-1] + SAME_INSTANT_S])
        if first == stop:
            continue
        if ratio <= SAME_RATE:
            values[first:stop] = _interpolated(times_s[first:stop], own_s, own)
            continue
        reach = REACH_STEPS * factor
        fine_steps = np.arange(-reach, (stop - first - 1) * factor + reach + 1)
        fine = np.interp(times_s[first] + fine_steps * (step_s / factor), own_s, own)
        coarse = signal.upfirdn(_low_pass(factor), fine, down=factor)
        values[first:stop] = coarse[2 * REACH_STEPS :][: stop - first]
    return values


@cache
def _low_pass(factor: int) -> np.ndarray:
    return signal.firwin(2 * REACH_STEPS * factor + 1, 0.85 / factor)


def unbroken_runs(times_s: np.ndarray, max_gap_s: float) -> list[slice]:
    """The stretches of samples between gaps longer than `max_gap_s`."""
    if not len(times_s):
        return []
    starts = [0, *(np.flatnonzero(np.diff(times_s) > max_gap_s + SAME_INSTANT_S) + 1).tolist()]
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(times_s)], strict=True)]


def _interpolated(times_s: np.ndarray, own_s: np.ndarray, own: np.ndarray) -> np.ndarray:
    first = int(np.searchsorted(own_s, times_s[0] - SAME_INSTANT_S))
    alike = slice(first, first + len(times_s))
    if alike.stop <= len(own_s) and np.abs(own_s[alike] - times_s).max() <= SAME_INSTANT_S:
        return own[alike]  # on the grid already, as is usual
    return np.interp(times_s, own_s, own)
