"""The ECG export of an Apple Watch: a few lines of details, then one voltage per line."""

import re
from collections.abc import Sequence

import pandas as pd

from zoo.errors import UserError
from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.limits import MAX_WATCH_ECG_BYTES
from zoo.io.sensors.columns import steady_channels
from zoo.io.tables.cells import to_number
from zoo.io.tables.files import table_text
from zoo.io.tables.times import clock_of

# Apple's details are in the phone's language, so they are known by their values.
_APPLE_RATE = re.compile(
    r'[,;\t] ?"?(\d{2,4}(?:[.,]\d+)?)\s?(?:her[tc]\w*|hz|гц|герц\w*|赫\w*|ヘルツ|헤르츠)\W*$', re.I
)
_APPLE_UNIT = re.compile(r'^[^,;\t]+[,;\t] ?"?(?:[µμu]V|мкВ)\W*$')
_APPLE_START = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [-+]\d{4}")
APPLE_DETAILS = 25  # lines, at most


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
    clock_s = clock_of(start[0]) if start else None
    table = pd.DataFrame({f"ECG (Lead {lead[1] if lead else 'I'}) [uV]": [*values.values()]}, dtype=float)
    return steady_channels(table, float(rate.replace(",", ".")), clock_s, document)


def _apple_parts(lines: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The unit is the last of the details."""
    end = max(
        (at + 1 for at, line in enumerate(lines[:APPLE_DETAILS]) if _APPLE_UNIT.search(line)), default=0
    )
    return lines[:end], lines[end:]
