"""Code that all readers of label tables share."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from zoo.errors import UserError, warn
from zoo.io.document import Document
from zoo.io.names import plain_header
from zoo.io.tables.cells import to_number, with_unit
from zoo.io.tables.layout import SPACED_NUMBERS, Row, find_layout, find_separator, split_rows
from zoo.io.tables.times import clock_seconds
from zoo.io.units import split_header, unit_factor

Interval = tuple[float, float, str, str]  # start, end, text and, where the table names one, the audio file
OwnedInterval = tuple[float, float, str, str, str, str]  # the same, and then its session and subject

# Without case, spaces or unit, the likeliest first.
TEXT_HEADERS = (
    "label eventlabel annotation class classname species phase event name text category tag type description"
)
FILE_HEADERS = (
    "filename file beginfile audiofile audio fname path beginpath filepath segmentid clipid clip fileid"
)
SESSION_HEADERS = (
    "sessionid session sessionname recordingid recording recordid record trialid trial takeid take"
)
SUBJECT_HEADERS = "subject subjectid participant participantid user userid patient patientid animal animalid"
HEAD_ROWS = 60


@dataclass(frozen=True)
class LabelTable:
    document: Document
    names: Sequence[str]  # none where it has no header
    rows: Sequence[Row]
    separator: str

    def column(self, headers: str) -> int | None:
        """The position of the first of these space-separated headers that the table has."""
        keys = header_keys(self.names)
        return next((keys.index(key) for key in headers.split() if key in keys), None)

    def cells(self, column: int | None) -> list[str]:
        return [cell for row in self.rows if (cell := row.cell(column))]

    def seconds(self, row: Row, column: int | None, role: str) -> float:
        """A number in its column's unit, one with a unit of its own, or a clock time."""
        cell, decimal = row.cell(column), self.document.reading.decimal
        if (number := to_number(cell, decimal)) is not None:
            seconds: float | None = number * self._factor(column or 0) if cell else None
        elif own := with_unit(cell, decimal):
            seconds = own[0] * (unit_factor(own[1], "s") or math.nan)
        else:
            seconds = clock_seconds(cell)
        if seconds is None or not abs(seconds) < 1e15:
            raise UserError(
                f"{self.document.path}, line {row.line}: the {role} is {cell[:60]!r}, which is no time. "
                "Write seconds, or h:mm:ss.sss."
            )
        return seconds

    def unit(self, column: int | None) -> str:
        """The unit that the header states, or else the one that the user declared."""
        stated = self._units[column] if column is not None and column < len(self._units) else ""
        return stated or self.document.reading.time_unit or ""

    @cached_property
    def _units(self) -> list[str]:
        return [split_header(name)[1] for name in self.names]

    def _factor(self, column: int) -> float:
        unit, rate = self.unit(column) or "s", self.document.reading.sample_rate
        if unit.lower() == "samples" and rate:
            return 1 / rate
        if (factor := 1.0 if unit == "s" else unit_factor(unit, "s")) is None:
            raise UserError(f"{self.document.path} gives its times in {unit}. Convert them to s or ms.")
        return factor


def label_table(document: Document, is_header: Callable[[Row], bool]) -> LabelTable:
    """The rows below the header. Without one, those below any title."""
    rows, separator = label_rows(document.label_text().split("\n"), document.path)
    names: Sequence[str] = ()
    if any(map(is_header, rows[:HEAD_ROWS])):
        layout = find_layout(rows, is_header)
        names = layout.names
        rows = [row for row in layout.body if any(map(is_time, row.cells)) or not is_header(row)]
    rows = [row for row in rows if not row.is_remark or sum(map(is_time, row.cells)) > 1]
    totals = {row.line for row in rows if row.filled[0].rstrip(": ").lower() == "total"}
    if totals:
        warn(
            f"{document.path}: {len(totals)} of its rows begin with 'total', and were left out as summaries."
        )
        rows = [row for row in rows if row.line not in totals]
    if not names:
        first = next((at for at, row in enumerate(rows) if len(row.filled) > 1 or is_time(row.cells[0])), 0)
        rows = rows[first:]
    elif separator == "," and (wide := next((row for row in rows if any(row.cells[len(names) :])), None)):
        raise UserError(
            f"{document.path}, line {wide.line} has more cells than the header. "
            "Put quotes around any with a comma."
        )
    return LabelTable(document, names, rows, separator)


def label_rows(lines: Sequence[str], path: Path) -> tuple[list[Row], str]:
    lines = ["" if line.startswith("\\") else line for line in lines]  # Audacity's frequency ranges
    separator = find_separator(lines[:HEAD_ROWS], path)
    if separator == "\t":  # a line that was typed into a track by hand
        lines = [
            "\t".join(line.split(maxsplit=2)) if SPACED_NUMBERS.fullmatch(line) else line for line in lines
        ]
    # Audacity and Audition write a label's quotes as they are; under a header they count if they pair up.
    cells = (cell.strip() for line in lines if '"' in line for cell in line.split(separator))
    paired = all(cell.endswith('"') and len(cell) > 1 for cell in cells if cell.startswith('"'))
    quoted = separator != "\t" or (paired and not lines[0][:1].isdigit())
    return list(split_rows(lines, separator, path, quoted)), separator


def header_keys(names: Sequence[str]) -> list[str]:
    return [plain_header(split_header(name.lstrip("# "))[0]) for name in names]


def has_headers(row: Row, *wanted: str) -> bool:
    """Whether the row has one of the headers in each of `wanted`."""
    if any(
        cell[:1].isdigit() and cell[-1].isdigit() for cell in row.cells[:2]
    ):  # most rows, and quicker to see
        return False
    keys = set(header_keys(row.cells))
    return all(not keys.isdisjoint(headers.split()) for headers in wanted)


def is_time(cell: str) -> bool:
    if cell[-1:].isdigit():
        return to_number(cell) is not None or clock_seconds(cell) is not None
    return cell[:1].isdigit() and (own := with_unit(cell)) is not None and bool(unit_factor(own[1], "s"))


def is_path(cell: str) -> bool:
    endings = "wave?|flac|mp[34]|m4a|aac|ogg|opus|aiff?|webm|mov|3gp|caf|eaf|txt|csv"
    return bool(re.search(rf".\.(?:{endings})$", cell, re.IGNORECASE))
