"""The CSV exports of Shimmer, Xsens and Polar, which leave their units or their start outside the table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.io.channels import Channel, Reading
from zoo.io.document import Document
from zoo.io.names import plain_header
from zoo.io.sensors.columns import table_channels, timed_channels
from zoo.io.tables.cells import is_value
from zoo.io.tables.files import number_column, read_body, read_document
from zoo.io.tables.layout import Row
from zoo.io.tables.times import clock_seconds, stated_time_unit, timeline_of
from zoo.io.units import split_header

SHIMMER_CLOCK_HZ = 32_768  # its ticks are counted in 24 bits
XSENS_CLOCK = "SampleTimeFine"  # microseconds, in 32 bits
XSENS_UNITS = {"acc": "m/s2", "freeacc": "m/s2", "gyr": "deg/s", "euler": "deg", "dv": "m/s", "mag": "a.u."}
POLAR_NAMES = {"hr": "heart_rate", "speed": "speed", "altitude": "altitude", "distances": "distance"}
POLAR_NAMES |= {"cadence": "cadence", "power": "power", "stridelength": "stride_length"}


def is_shimmer(document: Document) -> bool:
    return _shimmer_header(document.rows) is not None


def read_shimmer(document: Document) -> list[Channel]:
    """Consensys writes names and units. ShimmerCapture has the device above them, and CAL or RAW between."""
    path = document.path
    names, units = _shimmer_header(document.rows) or ([], Row(0, []))
    headers = [
        f"{name} [{unit}]" if (unit := units.cell(column)) not in ("", "no_units", "No Units") else name
        for column, name in enumerate(names)
    ]
    table = read_body(path, document.reading, headers, units.line)
    clocks = [header for header in table if "timestamp" in plain_header(header)]
    chosen = min(clocks, key=lambda header: ("unix" not in header.lower(), not stated_time_unit(header)))
    if document.reading.time_column or table.empty:
        return table_channels(table, path, document.reading)
    if "[" in chosen and "tick" not in chosen.lower():
        times_s, clock_s = timeline_of(table[chosen], chosen, path, document.reading)
    else:
        ticks = pd.Series(number_column(table, chosen, path))
        times_s, clock_s = ((ticks.diff() % 2**24).fillna(0).cumsum() / SHIMMER_CLOCK_HZ).to_numpy(), None
    return timed_channels(times_s, clock_s, table.drop(columns=clocks), path)


def is_xsens_dot(document: Document) -> bool:
    """Xsens's other sensors have the same columns in other units, under a head of // lines."""
    is_other = document.reading.time_unit or any(row.cells[0].startswith("//") for row in document.rows)
    return not is_other and any(map(_is_xsens_header, document.rows))


def read_xsens_dot(document: Document) -> list[Channel]:
    table, preamble = read_document(document.path, reading=document.reading, is_header=_is_xsens_header)
    return _xsens_dot(table, preamble, document.path)


def is_polar_flow(document: Document) -> bool:
    return any(map(_is_polar_header, document.rows))


def read_polar_flow(document: Document) -> list[Channel]:
    table, preamble = read_document(document.path, reading=document.reading, is_header=_is_polar_header)
    return _polar_flow(table, preamble, document.path, document.reading)


def _shimmer_header(rows: Sequence[Row]) -> tuple[list[str], Row] | None:
    """The names, and the row of units."""
    for names, below, last in zip(rows[:5], rows[1:], [*rows[2:], None], strict=False):
        if any(map(is_value, below.filled)) or not any("timestamp" in plain_header(c) for c in names.cells):
            continue
        if last and set(below.filled) <= {"CAL", "UNCAL", "RAW"}:
            return [f"{name}_{below.cell(at)}" if name else "" for at, name in enumerate(names.cells)], last
        if any(re.search(r"Timestamp.*_(?:UN)?CAL$", cell) for cell in names.cells):
            return names.cells, below
    return None


def _is_xsens_header(row: Row) -> bool:
    return _has_names(row, plain_header(XSENS_CLOCK))


def _is_polar_header(row: Row) -> bool:
    return _has_names(row, "samplerate", "time", "hr")


def _has_names(row: Row, *names: str) -> bool:
    if "sample" not in "".join(row.cells).lower():  # most rows, and quicker to see
        return False
    return {plain_header(split_header(cell)[0]) for cell in row.cells}.issuperset(names)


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
