"""The markers and regions of three audio editors: Adobe Audition, Reaper and Sonic Visualiser."""

import re
from collections.abc import Iterator

from zoo.errors import UserError
from zoo.io.document import Document
from zoo.io.labels.rows import Interval, LabelTable, has_headers, header_keys, is_time, label_table
from zoo.io.names import plain
from zoo.io.tables.cells import restored
from zoo.io.tables.layout import Row
from zoo.io.tables.times import clock_seconds

_REAPER_RULERS = {
    "Measures.Beats": r"-?\d+\.\d+\.\d+",
    "Hours:Minutes:Seconds:Frames": r"\d+:\d+:\d+[:;]\d+",
    "Samples or Frames": r"\d{4,}",
}
_NANOSECONDS = re.compile(r"\d+[.,]\d{9}")


def is_audition(document: Document) -> bool:
    return any(map(_is_audition_header, document.rows))


def read_audition(document: Document) -> Iterator[Interval]:
    table = label_table(document, _is_audition_header)
    name, start, length, notation = map(table.column, ("name", "start", "duration", "timeformat"))
    for row in table.rows:
        start_s = _audition_seconds(table, row, start, notation, "start")
        length_s = _audition_seconds(table, row, length, notation, "duration")
        yield start_s, round(start_s + length_s, 9), restored(row.cell(name)), ""


def is_reaper(document: Document) -> bool:
    return any(map(_is_reaper_header, document.rows))


def read_reaper(document: Document) -> Iterator[Interval]:
    """Times are written as the ruler shows them. A marker has no end, and is a point."""
    table = label_table(document, _is_reaper_header)
    name, start, end = map(table.column, ("name", "start", "end"))
    times = table.cells(start) + table.cells(end)
    in_seconds = document.reading.time_unit or any(re.fullmatch(r"[\d:]+[.,]\d+", cell) for cell in times)
    for ruler, pattern in _REAPER_RULERS.items():
        example = next((cell for cell in times if re.fullmatch(pattern, cell)), None)
        if example and not (in_seconds and example.isdecimal()):
            raise UserError(
                f"{document.path}: {example!r} is in Reaper's ruler {ruler}, which the file gives no way to "
                "convert. In Reaper, set View > Time unit for ruler to Seconds, and export the regions again."
            )
    for row in table.rows:
        start_s = table.seconds(row, start, "start")
        end_s = table.seconds(row, end, "end") if row.cell(end) else start_s
        yield start_s, end_s, restored(row.cell(name)), ""


def is_sonic_visualiser(document: Document) -> bool:
    """Regions and notes: time, value, duration, perhaps a level, and label. Times have nine decimals."""
    if document.reading.sample_rate or document.reading.time_column:
        return False
    rows = [row for row in document.rows if is_time(row.cells[0])]
    headers = [row for row in document.rows if len(row.filled) > 2 and not is_time(row.cells[0])]
    if not rows or not all(map(_is_sonic_header, headers)):
        return False
    return all(
        len(row.cells) > 3
        and len(row.filled) <= 5
        and all(map(_NANOSECONDS.fullmatch, (row.cell(0), row.cell(2))))
        and not any(map(_NANOSECONDS.fullmatch, (row.cell(1), row.cell(3))))
        for row in rows
    )


def read_sonic_visualiser(document: Document) -> Iterator[Interval]:
    table = label_table(document, _is_sonic_header)
    text = 4 if all(len(row.cells) > 4 and is_time(row.cell(3)) for row in table.rows) else 3
    for row in table.rows:
        start_s = table.seconds(row, 0, "time")
        yield start_s, round(start_s + table.seconds(row, 2, "duration"), 9), row.cell(text), ""


def _is_audition_header(row: Row) -> bool:
    return has_headers(row, "name", "start", "duration", "timeformat")


def _is_sonic_header(row: Row) -> bool:
    return has_headers(row, "time", "value", "duration")


def _is_reaper_header(row: Row) -> bool:
    return row.cells[0] == "#" and {"name", "start", "length"} <= set(header_keys(row.cells))


def _audition_seconds(
    table: LabelTable, row: Row, column: int | None, notations: int | None, role: str
) -> float:
    """Decimal, samples, or a time code whose last part counts frames."""
    cell, notation = row.cell(column), plain(row.cell(notations))
    if notation in ("", "decimal"):
        return table.seconds(row, column, role)
    if (rate := re.fullmatch(r"([1-9]\d{0,8})hz", notation)) and re.fullmatch(r"\d{1,15}", cell):
        return int(cell) / int(rate[1])
    code = re.fullmatch(r"((?:\d+:)?\d+:\d\d):(\d{1,9})", cell)
    rate = re.fullmatch(r"[a-z]*([1-9]\d{0,8})fps", notation)
    if code and rate and (whole_s := clock_seconds(code[1])) is not None:
        return whole_s + int(code[2]) / int(rate[1])
    raise UserError(
        f"{table.document.path}, line {row.line}: cannot read {cell!r} in the time format {notation!r}. "
        "In Audition, set View > Time Display to Decimal and export the markers again."
    )
