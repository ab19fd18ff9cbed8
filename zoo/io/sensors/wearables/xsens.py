"""The CSV export of Xsens DOT, which states neither its units nor that of its clock."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.names import plain_header
from zoo.io.sensors.columns import timed_channels
from zoo.io.tables.files import number_column, read_document
from zoo.io.tables.layout import Row
from zoo.io.units import bare_name

XSENS_CLOCK = "SampleTimeFine"  # microseconds, in 32 bits
XSENS_UNITS = {"acc": "m/s2", "freeacc": "m/s2", "gyr": "deg/s", "euler": "deg", "dv": "m/s", "mag": "a.u."}


def is_xsens_dot(document: Document) -> bool:
    """Xsens's other sensors have the same columns in other units, under a head of // lines."""
    is_other = document.reading.time_unit or any(row.cells[0].startswith("//") for row in document.rows)
    return not is_other and any(map(_is_xsens_header, document.rows))


def read_xsens_dot(document: Document) -> list[Channel]:
    table, preamble = read_document(document.path, reading=document.reading, is_header=_is_xsens_header)
    return _xsens_dot(table, preamble, document.path)


def _is_xsens_header(row: Row) -> bool:
    return any(plain_header(bare_name(cell)) == "sampletimefine" for cell in row.cells if cell[:1].isalpha())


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
