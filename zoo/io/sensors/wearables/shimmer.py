"""The CSV exports of Shimmer, from Consensys and ShimmerCapture."""

import re
from collections.abc import Sequence

import pandas as pd

from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.names import plain_header
from zoo.io.sensors.columns import table_channels, timed_channels
from zoo.io.tables.cells import is_value
from zoo.io.tables.files import number_column, read_body
from zoo.io.tables.layout import Row
from zoo.io.tables.times import stated_time_unit, timeline_of

SHIMMER_CLOCK_HZ = 32_768  # its ticks are counted in 24 bits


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
