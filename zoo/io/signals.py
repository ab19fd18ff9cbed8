"""Sensor files as named channels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from zoo.errors import UserError
from zoo.io.tables import TABLE_SUFFIXES, read_table

SIGNAL_SUFFIXES = TABLE_SUFFIXES


@dataclass(frozen=True)
class Reading:
    """What a file may not say about itself, and the user therefore declares."""

    sample_rate: float | None = None  # for a file with no time column
    time_column: str | None = None
    time_unit: str | None = None  # s, ms or us
    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's
    units: Mapping[str, str] = field(default_factory=dict)  # our name -> its unit


@dataclass(frozen=True)
class Channel:
    name: str
    times_s: np.ndarray  # rising; a dropout is a gap, never a NaN
    values: np.ndarray
    sample_rate: float  # the usual one, whatever the jitter and gaps
    unit: str = ""
    clock_s: float | None = None  # the clock time at times_s == 0, in seconds, where the file has one


def read_signals(path: Path, reading: Reading | None = None) -> dict[str, Channel]:
    table, reading = read_table(path), reading or Reading()
    table = table.rename(columns={theirs: ours for ours, theirs in reading.columns.items()})
    time_column = reading.time_column or next((c for c in table if c.lower().startswith("time")), None)
    if time_column:
        times_s = table.pop(time_column).to_numpy(float)
    elif reading.sample_rate:
        times_s = np.arange(len(table)) / reading.sample_rate
    else:
        raise UserError(f"{path} has no time column. Declare its sample rate.")
    rate = 1 / float(np.median(np.diff(times_s)))
    return {
        name: Channel(
            name, times_s[cells.notna()], cells.dropna().to_numpy(float), rate, reading.units.get(name, "")
        )
        for name, cells in table.select_dtypes("number").items()
    }
