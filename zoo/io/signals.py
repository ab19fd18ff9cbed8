"""Sensor files as named channels."""

from pathlib import Path

import numpy as np

from zoo.errors import UserError
from zoo.io.channels import Channel, Reading, pick
from zoo.io.tables import TABLE_SUFFIXES, read_table
from zoo.io.units import split_header

__all__ = ["SIGNAL_SUFFIXES", "Channel", "Reading", "pick", "read_signals"]

SIGNAL_SUFFIXES = TABLE_SUFFIXES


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
            name,
            times_s[cells.notna()],
            cells.dropna().to_numpy(float),
            rate,
            split_header(name)[1] or reading.units.get(name, ""),
        )
        for name, cells in table.select_dtypes("number").items()
    }
