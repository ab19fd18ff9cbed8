"""One block of the traces of a sensor: the signal itself, or what breathing does to its heartbeats."""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from zoo.io.sensors.files import Channel
from zoo.signals.rate import heartbeats
from zoo.signals.rate.heartbeats import Series
from zoo.signals.rate.kinds import TRACES
from zoo.signals.rate.short_series import pchip
from zoo.signals.resampling import on_grid, unbroken_runs

DETECTORS = {
    "ppg": (heartbeats.ppg_modulations, heartbeats.PPG_RATE),
    "ecg": (heartbeats.ecg_modulations, heartbeats.ECG_RATE),
}
FLAT_S = 3.0  # no living signal holds one value for this long
BRIDGED_S = 0.1  # shorter gaps are interpolated
SHORTEST_STRETCH_S = 3.0  # in which beats are looked for


def sensor_block(channel: Channel, kind: str, start_s: int, grid_s: np.ndarray, reach_s: range) -> np.ndarray:
    """[traces, samples] at `start_s + grid_s`, from the samples within `reach_s` of that start."""
    block = np.full((len(TRACES[kind]), len(grid_s)), np.nan)
    edges_s = [start_s + reach_s.start, start_s + reach_s.stop]
    near = _part(channel, slice(*np.searchsorted(channel.times_s, edges_s)))
    near = replace(near, times_s=near.times_s - start_s)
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
    trace[joined] = pchip(times_s, values, grid_s[joined])
