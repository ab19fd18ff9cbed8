"""The exports of two wristbands, which state their rate above a table without names."""

import re
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.files import stem_of
from zoo.io.limits import MAX_WATCH_ECG_BYTES
from zoo.io.names import words_of
from zoo.io.sensors.columns import steady_channels, timed_channels
from zoo.io.tables.cells import is_value, to_number
from zoo.io.tables.files import number_column, read_body, table_text
from zoo.io.tables.layout import Row
from zoo.io.tables.times import UNIX_TIMES_S

# Apple's details are in the phone's language, so they are known by their values.
_APPLE_RATE = re.compile(
    r'[,;\t] ?"?(\d{2,4}(?:[.,]\d+)?)\s?(?:her[tc]\w*|hz|гц|герц\w*|赫\w*|ヘルツ|헤르츠)\W*$', re.I
)
_APPLE_UNIT = re.compile(r'^[^,;\t]+[,;\t] ?"?(?:[µμu]V|мкВ)\W*$')
_APPLE_START = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [-+]\d{4}")
APPLE_DETAILS = 25  # lines, at most
# By the file's name, or else by its number of columns and its rate.
EMPATICA_FILES = {
    "acc": ["acc_x [1/64 g]", "acc_y [1/64 g]", "acc_z [1/64 g]"],
    "bvp": ["BVP"],
    "eda": ["EDA [uS]"],
    "temp": ["TEMP [°C]"],
    "hr": ["heart_rate [bpm]"],
}
EMPATICA_SHAPES = {(3, 32.0): "acc", (1, 64.0): "bvp", (1, 1.0): "hr"}
EMPATICA_INTERVALS = "IBI"


def is_apple_ecg(document: Document) -> bool:
    lines = document.head[:APPLE_DETAILS]
    if not any(map(_APPLE_RATE.search, lines)) or not any(map(_APPLE_UNIT.search, lines)):
        return False
    first = next((line for line in _apple_parts(document.head)[1] if line.strip('",; \t')), "")
    return to_number(first.strip('",; \t')) is not None


def read_apple_ecg(document: Document) -> list[Channel]:
    """A number a line, whose decimal comma is not quoted."""
    path = document.path
    lines = table_text(path, MAX_WATCH_ECG_BYTES, "latin-1").decode().replace("\r", "").split("\n")
    details, body = _apple_parts(lines)
    cells = {at: cell for at, line in enumerate(body, len(details) + 1) if (cell := line.strip('",; \t\x1a'))}
    commas, points = (sum(mark in cell for cell in cells.values()) for mark in ",.")
    decimal = document.reading.decimal or ("," if commas > points else ".")
    values = {line: to_number(cell, decimal) for line, cell in cells.items()}
    if wrong := next((line for line, value in values.items() if value is None), None):
        raise UserError(f"{path}, line {wrong}: {cells[wrong][:60]!r} is no voltage. Export the ECG again.")
    rate = next(found[1] for line in document.head if (found := _APPLE_RATE.search(line)))
    lead = next((found for line in details[-3:] if (found := re.search(r"\b(I{1,3})\W*$", line))), None)
    start = _APPLE_START.search("\n".join(details))
    table = pd.DataFrame({f"ECG (Lead {lead[1] if lead else 'I'}) [uV]": [*values.values()]}, dtype=float)
    return steady_channels(
        table, float(rate.replace(",", ".")), _clock_s(start[0]) if start else None, document
    )


def is_empatica(document: Document) -> bool:
    """The start in each column, and below it the rate; or the start beside `IBI`."""
    rows = [row.filled for row in _empatica_header(document)]
    if rows and rows[0][1:] == [EMPATICA_INTERVALS]:
        return True
    if len(rows) < 2 or len(rows[0]) != len(rows[1]):
        return False
    starts, rates = set(map(_clock_s, rows[0])), set(map(to_number, rows[1]))
    return len(starts) == len(rates) == 1 and 0 < (rates.pop() or 0) <= 1024


def read_empatica(document: Document) -> list[Channel]:
    path, (first, *rest) = document.path, _empatica_header(document)
    clock_s = _clock_s(first.filled[0])
    if first.filled[1:] == [EMPATICA_INTERVALS]:
        table = read_body(document.path, document.reading, ["time", f"{EMPATICA_INTERVALS} [s]"], first.line)
        return timed_channels(number_column(table, "time", path), clock_s, table.iloc[:, 1:], path)
    width, rate = len(first.filled), to_number(rest[0].filled[0]) or 0
    known = [*words_of(stem_of(path)), EMPATICA_SHAPES.get((width, rate), "")]
    fitting = (names for word in known if len(names := EMPATICA_FILES.get(word, [])) == width)
    names = next(fitting, [f"column_{column + 1}" for column in range(width)])
    table = read_body(path, document.reading, names, rest[0].line)
    return steady_channels(table, rate, clock_s, document)


def _empatica_header(document: Document) -> list[Row]:
    """The two rows from the first that begins with a value, if that is a start."""
    rows = list(dropwhile(lambda row: not is_value(row.filled[0]), document.rows))[:2]
    return rows if rows and _clock_s(rows[0].filled[0]) is not None else []


def _apple_parts(lines: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The unit is the last of the details."""
    end = max(
        (at + 1 for at, line in enumerate(lines[:APPLE_DETAILS]) if _APPLE_UNIT.search(line)), default=0
    )
    return lines[:end], lines[end:]


def _clock_s(cell: str) -> float | None:
    if re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:", cell):
        stamp = pd.to_datetime(cell, utc=True, errors="coerce")
        return None if pd.isna(stamp) else stamp.timestamp()
    number = to_number(cell) or np.nan
    return number if UNIX_TIMES_S[0] < number < UNIX_TIMES_S[1] else None
