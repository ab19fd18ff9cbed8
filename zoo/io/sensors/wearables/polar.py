"""The CSV export of Polar Flow, which has a summary of the session above its samples."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from zoo.io.channels import Channel, Reading
from zoo.io.document import Document
from zoo.io.names import plain_header
from zoo.io.sensors.columns import table_channels
from zoo.io.tables.files import read_document
from zoo.io.tables.layout import Row
from zoo.io.tables.times import clock_seconds
from zoo.io.units import split_header

POLAR_NAMES = {"hr": "heart_rate", "speed": "speed", "altitude": "altitude", "distances": "distance"}
POLAR_NAMES |= {"cadence": "cadence", "power": "power", "stridelength": "stride_length"}


def is_polar_flow(document: Document) -> bool:
    return any(map(_is_polar_header, document.rows))


def read_polar_flow(document: Document) -> list[Channel]:
    table, preamble = read_document(document.path, reading=document.reading, is_header=_is_polar_header)
    return _polar_flow(table, preamble, document.path, document.reading)


def _is_polar_header(row: Row) -> bool:
    return {"samplerate", "time", "hr"} <= {
        plain_header(split_header(c)[0]) for c in row.cells if c[:1].isalpha()
    }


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
