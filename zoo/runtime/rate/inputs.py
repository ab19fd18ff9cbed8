"""A rate model's channels, from a file or from arrays."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import how_to_declare
from zoo.io.sensors.files import Channel, Reading, pick, read_signals
from zoo.io.tables.files import number_column, read_table
from zoo.io.units import unit_factor
from zoo.signals.rate.heartbeats import LONGEST_BEAT_S

SLOWEST_HZ = {"ecg": 50.0, "ppg": 15.0, "raw": 1.0}
LONGEST_GAP_S = 86_400


def read_channels(path: Path, kinds: Mapping[str, str], reading: Reading | None = None) -> dict[str, Channel]:
    """Those of the model's channels that a file has. One named just `ecg` or `ppg` stands for that kind."""
    if "beats" in kinds.values():
        return {name: _read_beats(path, name, reading or Reading()) for name in kinds}
    available, channels = read_signals(path, reading), {}
    for name, kind in kinds.items():
        channel = pick(available, name)
        if channel is None and list(kinds.values()).count(kind) == 1:
            channel = pick(available, kind)
        if channel is not None and len(channel.times_s):
            check_rate(f"{path}: {name}", kind, channel.sample_rate)
            _check_gaps(path, channel.times_s)
            channels[name] = channel
    if not channels:
        raise UserError(
            f"{path} has no channel named {' or '.join(kinds)}; it has {', '.join(available) or 'none'}. "
            f"To say which is which, {how_to_declare('columns', f'{next(iter(kinds))}=COLUMN')}."
        )
    if missing := [name for name in kinds if name not in channels]:
        message = f"{path} has no {' or '.join(missing)}, so the rate comes from {', '.join(channels)} alone."
        warn(message)
    return channels


def check_rate(place: str, kind: str, sample_rate: float) -> None:
    if not SLOWEST_HZ[kind] <= sample_rate < np.inf:
        raise UserError(
            f"{place} is sampled at {sample_rate:g} Hz, but a {kind} channel needs {SLOWEST_HZ[kind]:g} Hz "
            "or more. Check the sample rate and the unit of time."
        )


def named_arrays(chunk: Any, names: list[str]) -> dict[str, np.ndarray]:
    """Arrays by name, a table, [samples, channels] in the order of `names`, or a lone channel's array."""
    try:
        if isinstance(chunk, Mapping | pd.DataFrame):
            found = {name: pick(dict(chunk), name) for name in names}
            arrays = {name: np.asarray(each, float) for name, each in found.items() if each is not None}
        else:
            table = np.asarray(chunk, float)
            arrays = dict(zip(names, table.T if table.ndim == 2 else [np.atleast_1d(table)], strict=True))
    except (TypeError, ValueError):
        arrays = {}
    if not arrays or any(array.ndim != 1 for array in arrays.values()):
        raise UserError(
            f"Give a dict with an array of numbers for any of {', '.join(names)}, "
            f"or one array of shape [samples, {len(names)}]."
        )
    return arrays


def read_seconds_table(path: Path, reading: Reading) -> pd.DataFrame:
    """Times to the millisecond, such as 28.816, look like grouped thousands. As seconds they never are."""
    try:
        return read_table(path, reading=reading)
    except UserError:
        if reading.decimal:
            raise
        return read_table(path, reading=replace(reading, decimal="."))


def _read_beats(path: Path, name: str, reading: Reading) -> Channel:
    times = number_column(read_seconds_table(path, reading), reading.columns.get(name, name), path)
    beats_s = np.unique(times[np.isfinite(times)]) * (unit_factor(reading.time_unit or "s", "s") or 1.0)
    if len(beats_s) < 2:
        raise UserError(f"{path} holds fewer than two beats. Give a longer recording.")
    if not 0.1 <= (usual_s := float(np.median(np.diff(beats_s)))) <= LONGEST_BEAT_S:
        raise UserError(
            f"{path}: its beats are {usual_s:g} s apart, which is no heart rate. Give the time of each beat, "
            "not its interval, in seconds or with --time-unit."
        )
    _check_gaps(path, beats_s)
    return Channel(name, beats_s, np.ones(len(beats_s)), 1 / usual_s)


def _check_gaps(path: Path, times_s: np.ndarray) -> None:
    if len(jumps := np.flatnonzero(np.diff(times_s) > LONGEST_GAP_S)):
        before_s, after_s = times_s[jumps[0] : jumps[0] + 2]
        raise UserError(
            f"{path}: the time jumps from {before_s:g} s to {after_s:g} s. Mend it, or split the file there."
        )
