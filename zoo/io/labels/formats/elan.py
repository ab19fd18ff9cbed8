"""ELAN's tab-delimited text.

A row has a tier, a participant, the begin, end and duration, and the annotation. The user chooses which of
these are written, and in how many notations each time. With a column for each tier there is a header.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from zoo.errors import UserError, warn
from zoo.io.document import Document
from zoo.io.labels.rows import Interval, LabelTable, header_keys, is_path, label_table
from zoo.io.tables.cells import to_number
from zoo.io.tables.layout import Row
from zoo.io.tables.times import clock_seconds
from zoo.io.units import unit_factor

ROUNDING_S = 0.0021
SHORTEST_MS = 20  # whole numbers that are closer than this are somebody's seconds
NOT_TIERS = ("file", "filepath", "participant", "annotator", "tier")
EXPORT_HINT = "In ELAN, choose File > Export As > Tab-delimited Text, with begin and end time as ss.msec."
_TIME_HEADER = re.compile(r"(begin time|end time|duration) - (.+)", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d:\d\d:\d\d\.\d{3}")
_FRAMES = re.compile(r"\d+:\d\d:\d\d[:;]\d\d")  # PAL or NTSC, which cannot be told apart


class Shape(NamedTuple):
    first: int  # the cells before the times
    notations: int
    times: int  # 3 with a duration

    @property
    def text(self) -> int:
        return self.first + self.notations * self.times


def is_elan(document: Document) -> bool:
    if document.suffix == ".eaf" or document.start.lstrip('"').startswith("#file:"):
        return True
    rows = document.rows
    if rows and sum(bool(_CLOCK.fullmatch(cell)) for cell in rows[0].cells[1:]) == 3:  # its defaults
        return True
    return any(map(_is_header, rows)) or _shape_of(rows) is not None


def read_elan(document: Document) -> Iterator[Interval]:
    """An annotation without a text takes its tier's name."""
    if document.suffix == ".eaf":
        raise UserError(f"{document.path} is ELAN's own file. {EXPORT_HINT}")
    table = label_table(document, _is_header)
    return _by_columns(table) if table.names else _by_rows(table)


def _by_rows(table: LabelTable) -> Iterator[Interval]:
    path = table.document.path
    if not table.rows:
        return
    if (shape := _shape_of(table.rows, certain=True)) is None:
        raise UserError(f"{path} is ELAN's, but its times cannot be told. {EXPORT_HINT}")
    whole = unit_factor(table.document.reading.time_unit or "ms", "s") or 1
    factors = _factors(table.rows, shape, whole if shape.notations == 1 else 1e-3)
    for row in table.rows:
        if (span := _span(row, shape, factors)) is None:
            raise UserError(f"{path}, line {row.line} lacks the times of the rows above. {EXPORT_HINT}")
        file = next(filter(is_path, row.cells[shape.text + 1 :]), "")
        yield *span, row.cell(shape.text) or (row.cell(0) if shape.first else ""), file


def _by_columns(table: LabelTable) -> Iterator[Interval]:
    path, keys = table.document.path, header_keys(table.names)
    found = {c: parts for c, name in enumerate(table.names) if (parts := _TIME_HEADER.fullmatch(name))}
    usable = {
        parts[1][0].lower(): (c, 1e-3 if parts[2].lower() == "msec" else 1)
        for c, parts in found.items()
        if parts[2].lower() in ("hh:mm:ss.ms", "ss.msec", "msec")
    }
    if "b" not in usable or len(usable) < 2:
        raise UserError(f"{path} is ELAN's, but has no begin and end in seconds. {EXPORT_HINT}")
    tiers = [c for c, key in enumerate(keys) if key and c not in found and key not in NOT_TIERS]
    file, untitled = table.column("file filepath"), 0
    for row in table.rows:
        times = {
            role: round(table.seconds(row, c, "time") * factor, 9) for role, (c, factor) in usable.items()
        }
        end_s = times["e"] if "e" in times else round(times["b"] + times["d"], 9)
        texts = [text for c in tiers if (text := row.cell(c))]
        texts = texts or ([table.names[tiers[0]]] if len(tiers) == 1 else [])
        untitled += not texts
        yield from ((times["b"], end_s, text, row.cell(file)) for text in texts)
    if untitled:
        warn(f"{path}: {untitled} of its rows have no text in any tier, and were left out.")


def _is_header(row: Row) -> bool:
    return any(map(_TIME_HEADER.fullmatch, row.cells))


def _shape_of(rows: Sequence[Row], certain: bool = False) -> Shape | None:
    """The one in which each row's times agree. Unless the file is `certain`, that alone must show ELAN."""
    rows = [row for row in rows if len(row.filled) > 1 and not row.is_remark][:100]
    for notations, times, first in product((4, 3, 2, 1), (3, 2), (2, 1, 0)) if rows else ():
        shape, row = Shape(first, notations, times), rows[0]
        if len(row.cells) < shape.text or (
            first and (_number(row.cells[0]) is not None or is_path(row.cells[0]))
        ):
            continue
        if _CLOCK.fullmatch(row.cell(shape.text)):
            continue
        factors = _factors(rows, shape, 1e-3)
        spans = [_span(each, shape, factors) for each in rows]
        if None in spans or not any(end_s > start_s for start_s, end_s in filter(None, spans)):
            continue
        in_ms = notations == 1 and 1e-3 in factors
        if in_ms and max(end_s - start_s for start_s, end_s in filter(None, spans)) < SHORTEST_MS / 1000:
            continue
        has_tier = first == 2 and not row.cells[1]
        has_text = any(_number(each.cell(shape.text) or "0") is None for each in rows)
        agree = notations > 1 and len({*row.cells[first : first + notations]}) > 1
        if certain or has_tier or agree or (times == 3 and (first or (has_text and not in_ms))):
            return shape
    return None


def _factors(rows: Sequence[Row], shape: Shape, whole: float) -> list[float]:
    """For each notation. Seconds always have a point, unless a spreadsheet dropped it from a few."""
    ends = [_number(rows[0].cell(shape.first + shape.notations + at)) or 0 for at in range(shape.notations)]
    if (least := min(filter(None, ends), default=0)) and max(ends) > 500 * least:  # then they show each other
        return [1e-3 if end > 500 * least else 1 for end in ends]
    columns = (range(shape.first + at, shape.text, shape.notations) for at in range(shape.notations))
    return [whole if all(row.cell(c).isdecimal() for row in rows for c in own) else 1 for own in columns]


def _span(row: Row, shape: Shape, factors: Sequence[float]) -> tuple[float, float] | None:
    times = []
    for first in range(shape.first, shape.text, shape.notations):
        cells = zip(map(row.cell, range(first, first + shape.notations)), factors, strict=True)
        numbers = [(_number(cell), factor) for cell, factor in cells if not _FRAMES.fullmatch(cell)]
        seconds = [number * factor for number, factor in numbers if number is not None]
        if not seconds or len(seconds) < len(numbers) or max(seconds) - min(seconds) > ROUNDING_S:
            return None
        times.append(round(seconds[0], 9))
    begin_s, end_s, *length_s = times
    adds_up = all(abs(begin_s + each - end_s) <= ROUNDING_S for each in length_s)
    return (begin_s, end_s) if adds_up and 0 <= begin_s <= end_s < 1e15 else None


def _number(cell: str) -> float | None:
    return (clock_seconds(cell) if ":" in cell else to_number(cell)) if cell[:1].isdigit() else None
