"""From sensor channels at any rate to traces: signals on one grid that swing with each breath.

A trace is NaN wherever its channel is missing, flat or stuck at a rail.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from zoo.io.sensors.files import Channel
from zoo.signals.rate import heartbeats
from zoo.signals.rate.heartbeats import Series
from zoo.signals.resampling import on_grid, unbroken_runs

TRACES = {
    "raw": ("signal",),
    "ppg": ("baseline", "amplitude", "interval", "width"),
    "ecg": ("baseline", "amplitude", "interval", "slope"),
    "beats": ("interval",),
}
DETECTORS = {
    "ppg": (heartbeats.ppg_modulations, heartbeats.PPG_RATE),
    "ecg": (heartbeats.ecg_modulations, heartbeats.ECG_RATE),
}
BLOCK_S, MARGIN_S = 10, 6
FLAT_S = 3.0  # no living signal holds one value for this long
BRIDGED_S = 0.1  # shorter gaps are interpolated
SHORTEST_STRETCH_S = 3.0  # in which beats are looked for


def owners(kinds: Mapping[str, str]) -> list[str]:
    """For each trace, the name of the channel that it comes from."""
    return [name for name, kind in kinds.items() for _ in TRACES[kind]]


class Tracer:
    """Works in fixed blocks with a margin on each side, so that a stream gives what a whole file does."""

    def __init__(self, kinds: Mapping[str, str], sample_rate: int, start_s: int) -> None:
        self.kinds, self.sample_rate, self.done_s = kinds, sample_rate, start_s

    def advance(self, channels: Mapping[str, Channel], until_s: float) -> np.ndarray:
        """[traces, samples] of the further blocks that end by `until_s`.

        `channels` must hold all that there is from `done_s - MARGIN_S` to `until_s + MARGIN_S`.
        """
        blocks = [np.empty((len(owners(self.kinds)), 0))]
        while self.done_s + BLOCK_S <= until_s:
            blocks.append(np.vstack([self._block(channels.get(n), kind) for n, kind in self.kinds.items()]))
            self.done_s += BLOCK_S
        return np.hstack(blocks)

    def _block(self, channel: Channel | None, kind: str) -> np.ndarray:
        grid_s = np.arange(BLOCK_S * self.sample_rate) / self.sample_rate
        block = np.full((len(TRACES[kind]), len(grid_s)), np.nan)
        if channel is None:
            return block
        edges_s = [self.done_s - MARGIN_S, self.done_s + BLOCK_S + MARGIN_S]
        near = _part(channel, slice(*np.searchsorted(channel.times_s, edges_s)))
        near = replace(near, times_s=near.times_s - self.done_s)
        if kind == "beats":
            _draw(block[0], grid_s, heartbeats.beat_intervals(near.times_s))
            return block
        for stretch in _live_stretches(near):
            if kind == "raw":
                block[0] = np.fmax(block[0], on_grid(stretch, grid_s, np.inf))  # fmax passes over NaN
            else:
                for name, series in _modulations(stretch, kind).items():
                    _draw(block[TRACES[kind].index(name)], grid_s, series)
        return block


def span_of(channels: Mapping[str, Channel]) -> tuple[int, float]:
    """The whole second at which the traces start, and the time of the last sample."""
    times = [channel.times_s for channel in channels.values()]
    return math.floor(min(each[0] for each in times)), float(max(each[-1] for each in times))


def traces_of(channels: Mapping[str, Channel], kinds: Mapping[str, str], sample_rate: int) -> np.ndarray:
    """[traces, samples] of a whole recording, from the start of its span to the end of the last block."""
    start_s, end_s = span_of(channels)
    return Tracer(kinds, sample_rate, start_s).advance(channels, end_s + BLOCK_S)


def _live_stretches(channel: Channel) -> list[Channel]:
    """The parts between gaps and flat runs."""
    run_lengths = np.diff(np.flatnonzero(np.r_[True, np.diff(channel.values) != 0, True]))
    if len(run_lengths) < 2:
        return []
    live = _part(channel, np.repeat(run_lengths < FLAT_S * channel.sample_rate, run_lengths))
    runs = unbroken_runs(live.times_s, max(BRIDGED_S, 2.5 / channel.sample_rate))
    return [_part(live, run) for run in runs if np.ptp(live.values[run]) > 0]


def _part(channel: Channel, which: slice | np.ndarray) -> Channel:
    return replace(channel, times_s=channel.times_s[which], values=channel.values[which])


def _modulations(stretch: Channel, kind: str) -> dict[str, Series]:
    first_s, last_s = stretch.times_s[[0, -1]]
    if last_s - first_s < SHORTEST_STRETCH_S:
        return {}
    measure, rate = DETECTORS[kind]
    grid_s = np.arange(math.ceil(first_s * rate), math.floor(last_s * rate) + 1) / rate
    if stretch.sample_rate >= rate:
        values = on_grid(stretch, grid_s, np.inf)
    else:  # straight lines would cut each QRS peak by another amount
        values = CubicSpline(stretch.times_s, stretch.values)(grid_s)
    return {name: (grid_s[0] + beats_s, each) for name, (beats_s, each) in measure(values).items()}


def _draw(trace: np.ndarray, grid_s: np.ndarray, series: Series) -> None:
    """Join values that come once a beat, except across a gap in the beats."""
    times_s, values = series
    if len(times_s) < 2:
        return
    gaps_s = np.r_[np.inf, np.diff(times_s), np.inf]
    joined = gaps_s[np.searchsorted(times_s, grid_s)] <= heartbeats.LONGEST_BEAT_S
    trace[joined] = PchipInterpolator(times_s, values)(grid_s[joined])
