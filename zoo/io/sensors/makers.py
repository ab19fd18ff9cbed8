"""The CSV exports of two makers, which leave their units and their start outside the table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.io.channels import Channel, Reading, find_name
from zoo.io.names import plain_header
from zoo.io.sensors.activities import heart_rates
from zoo.io.sensors.columns import table_channels, timed_channels
from zoo.io.tables.files import number_column
from zoo.io.tables.layout import Row
from zoo.io.tables.times import clock_seconds
from zoo.io.units import split_header

XSENS_CLOCK = "SampleTimeFine"  # microseconds, in 32 bits
XSENS_UNITS = {"acc": "m/s2", "freeacc": "m/s2", "gyr": "deg/s", "euler": "deg", "dv": "m/s", "mag": "a.u."}
POLAR_NAMES = {"hr": "heart_rate", "speed": "speed", "altitude": "altitude", "distances": "distance"}
POLAR_NAMES |= {"cadence": "cadence", "power": "power", "stridelength": "stride_length"}


def is_export_header(row: Row) -> bool:
    if "sample" not in "".join(row.cells).lower():  # most rows, and quicker to see
        return False
    names = {plain_header(split_header(cell)[0]) for cell in row.cells}
    return {"samplerate", "time", "hr"} <= names or plain_header(XSENS_CLOCK) in names


def export_channels(
    table: pd.DataFrame, preamble: Sequence[Row], path: Path, reading: Reading
) -> list[Channel] | None:
    """None for a table from anywhere else."""
    if table.empty or not is_export_header(Row(0, list(table.columns))):
        return None
    if not find_name(table.columns, XSENS_CLOCK):
        return _polar_flow(table, preamble, path, reading)
    # Xsens's other sensors have the same columns in other units, under a head of // lines.
    is_dot = not any(row.cells[0].startswith("//") for row in preamble)
    return _xsens_dot(table, preamble, path) if is_dot and not reading.time_unit else None


def _xsens_dot(table: pd.DataFrame, preamble: Sequence[Row], path: Path) -> list[Channel]:
    ticks = number_column(table, XSENS_CLOCK, path)
    timed = ~np.isnan(ticks)
    ticks[timed] = np.unwrap(ticks[timed], period=2**32) - ticks[timed][:1]
    counters = [header for header in table if plain_header(header) in ("packetcounter", "sampletimefine")]
    channels = timed_channels(ticks / 1e6, _xsens_start(preamble), table.drop(columns=counters), path)
    kinds = (re.split(r"[_\[ ]", channel.name.lower())[0] for channel in channels)
    return [
        replace(c, unit=c.unit or XSENS_UNITS.get(kind, "")) for c, kind in zip(channels, kinds, strict=True)
    ]


def _xsens_start(preamble: Sequence[Row]) -> float | None:
    """From `StartTime: ,2021-08-20_20:21:13_835 GMT+8`."""
    text = " ".join(
        " ".join(row.cells) for row in preamble if "starttime" in plain_header("".join(row.cells))
    )
    found = re.search(
        r"(\d{4}-\d\d-\d\d)[_ ](\d\d:\d\d:\d\d)(?:[_.](\d{3}))?(?: *(?:GMT|UTC)([-+])(\d\d?):?(\d\d)?)?", text
    )
    if not found or pd.isna(start := pd.to_datetime(f"{found[1]} {found[2]}", utc=True, errors="coerce")):
        return None
    offset_s = (3600 * int(found[5] or 0) + 60 * int(found[6] or 0)) * (-1 if found[4] == "-" else 1)
    return start.timestamp() + int(found[3] or 0) / 1000 - offset_s


def _polar_flow(table: pd.DataFrame, preamble: Sequence[Row], path: Path, reading: Reading) -> list[Channel]:
    kept = {}
    for header in table:
        name, unit = split_header(header)
        if plain_header(name) not in ("samplerate", "pace"):
            kept[header] = POLAR_NAMES.get(plain_header(name), name) + (f" [{unit}]" if unit else "")
    table = table[list(kept)].rename(columns=kept)
    pulse = find_name(table.columns, "heart_rate")
    if table[pulse].dtype.kind in "fiu":
        table[pulse] = heart_rates(table[pulse])
    start_s = _polar_start(preamble)
    channels = (
        c.in_unit("m/s") if c.name.startswith("speed [") else c for c in table_channels(table, path, reading)
    )
    return [
        replace(
            channel,
            name=split_header(channel.name)[0],
            clock_s=None if start_s is None else start_s + (channel.clock_s or 0),
        )
        for channel in channels
    ]


def _polar_start(preamble: Sequence[Row]) -> float | None:
    """From the summary's two rows. It is local time, and Polar writes the day or the year first."""
    if len(preamble) < 2:
        return None
    summary = dict(zip(map(plain_header, preamble[-2].cells), preamble[-1].cells, strict=False))
    start_s = clock_seconds(summary.get("starttime", ""))
    for date_format in ("%d-%m-%Y", "%Y-%m-%d", "%d.%m.%Y") if start_s is not None else ():
        try:
            day = datetime.strptime(summary.get("date", ""), date_format).replace(tzinfo=UTC)
        except ValueError:
            continue
        return day.timestamp() + (start_s or 0)
    return start_s
