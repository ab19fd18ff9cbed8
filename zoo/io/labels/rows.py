"""Labels in rows. Audacity, Audition, Raven, DCASE and plain CSV differ only in their columns."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from zoo.errors import UserError
from zoo.io.channels import Reading
from zoo.io.names import plain, plain_header
from zoo.io.tables.cells import restored, to_number
from zoo.io.tables.layout import SPACED_NUMBERS, SPACES, Row, find_layout, find_separator, split_rows
from zoo.io.tables.times import clock_seconds
from zoo.io.units import split_header, unit_factor

# Each role's headers without case, spaces or unit, the likeliest first.
HEADERS = {
    "start": "start begin onset starttime begintime onsettime timestart tstart from tmin xmin",
    "end": "end offset stop endtime offsettime stoptime timeend tend to tmax xmax finish",
    "duration": "duration length deltatime dur",
    "text": "label eventlabel annotation class classname species phase event name text category tag "
    "type description",
    "file": "filename file beginfile audiofile audio fname path beginpath",
    "selection": "selection",
    "time_format": "timeformat",
    "file_offset": "fileoffset",
}
RAVENS_OWN = ("view", "channel", "endfile", "endpath", "begindate", "beginclocktime", "begindatetime")
HEAD_ROWS = 60


@dataclass(frozen=True)
class Columns:
    start: int
    end: int | None = None
    duration: int | None = None
    text: int | None = None
    file: int | None = None
    selection: int | None = None  # Raven lists a selection once for each view
    time_format: int | None = None  # Audition's
    file_offset: int | None = None  # Raven's begin times run on through all the files of a table
    names: Sequence[str] = ()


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


def is_label_header(row: Row) -> bool:
    roles = _roles(row.cells)
    return "start" in roles and ("end" in roles or "duration" in roles)


def table_intervals(
    lines: Sequence[str], path: Path, reading: Reading
) -> Iterator[tuple[float, float, str, str]]:
    """Start, end, text and, where the table names one, the audio file."""
    rows, separator = label_rows(lines, path)
    if any(map(is_label_header, rows[:HEAD_ROWS])):
        layout = find_layout(rows, is_label_header)
        rows = [row for row in layout.body if not _is_aside(row) and not is_label_header(row)]
        columns = _named_columns(layout.names, rows, path)
    else:
        rows = [row for row in rows if not _is_aside(row)]
        first = next(
            (at for at, row in enumerate(rows) if len(row.filled) > 1 or row.cells[0][:1].isdigit()), 0
        )
        if not (rows := rows[first:]):  # below any title
            return
        columns = _unnamed_columns(rows, path)
    several_files = len({row.cell(columns.file) for row in rows}) > 1
    seen = set()
    for row in rows:
        file, times = (
            row.cell(columns.file),
            [row.cell(c) for c in (columns.start, columns.end, columns.duration)],
        )
        if (file and not any(times) and not row.cell(columns.text)) or (
            row.cell(columns.selection),
            *times,
        ) in seen:
            continue  # DCASE lists a file without events by its name alone
        if row.cell(columns.selection):
            seen.add((row.cell(columns.selection), *times))
        if columns.names and separator == "," and any(row.cells[len(columns.names) :]):
            raise UserError(
                f"{path}, line {row.line} has more cells than the header. Put quotes around any with a comma."
            )
        start_s, end_s = _span_s(row, columns, path, reading)
        if several_files and columns.file_offset is not None:
            offset_s = _seconds(row, columns.file_offset, columns, path, reading)
            start_s, end_s = offset_s, offset_s + end_s - start_s
        text = restored(row.cell(columns.text)) if columns.names else row.cell(columns.text)
        if separator == SPACES and not columns.names and (columns.text or 0) > columns.start:
            text = " ".join(row.cells[columns.text :])
        yield start_s, end_s, text, file


def _is_aside(row: Row) -> bool:
    times = sum(map(_is_time, row.cells))
    return (row.is_remark and times < 2) or plain(row.filled[0]).rstrip(":") == "total"


def _is_time(cell: str) -> bool:
    return cell[-1:].isdigit() and (to_number(cell) is not None or clock_seconds(cell) is not None)


def _roles(names: Sequence[str]) -> dict[str, int]:
    keys = [plain_header(split_header(name.lstrip("# "))[0]) for name in names]
    found = {
        role: [keys.index(key) for key in headers.split() if key in keys] for role, headers in HEADERS.items()
    }
    if not found["start"] and found["duration"] and found["text"] and "time" in keys:
        found["start"] = [keys.index("time")]
    return {role: columns[0] for role, columns in found.items() if columns}


def _named_columns(names: Sequence[str], rows: Sequence[Row], path: Path) -> Columns:
    roles = _roles(names)
    if "text" not in roles:
        others = [c for c, name in enumerate(names) if name and c not in roles.values()]
        others = [
            c for c in others if plain_header(names[c]) not in RAVENS_OWN and not split_header(names[c])[1]
        ]
        worded = [c for c in others if any(to_number(row.cell(c)) is None for row in rows)]
        if len(worded) > 1 and "selection" not in roles:
            raise UserError(
                f"{path}: any of {[names[c] for c in worded]} could hold the labels. Name that column label."
            )
        if choice := worded or (others if len(others) == 1 else []):
            roles["text"] = choice[0]
    return Columns(**roles, names=names)


def _unnamed_columns(rows: Sequence[Row], path: Path) -> Columns:
    """`start end label`, after a file and a scene in DCASE's older lists, or `time label` for moments."""
    row = next((row for row in rows if len(row.filled) > 1), rows[0])
    timed = "".join("t" if _is_time(cell) else "w" if cell else "-" for cell in row.cells).rstrip("-")
    start = timed.find("tt")
    if timed == "tw":
        return Columns(0, text=1)
    if (
        start < 0
        or timed[start:].startswith("tttt")
        or (row.cells[start].isdigit() and timed[start:].startswith("tttw"))
    ):
        raise UserError(
            f"{path}, line {row.line}: cannot tell start, end and label in {' | '.join(row.cells)[:100]!r}. "
            "Put a header row above the labels that names them start_s, end_s and label."
        )
    file = 0 if start and re.search(r"\.\w{3,4}$", row.cells[0]) else None
    label_first = start > (file is not None) and len(timed) == start + 2
    return replace(Columns(start, start + 1, file=file), text=start - 1 if label_first else start + 2)


def _span_s(row: Row, columns: Columns, path: Path, reading: Reading) -> tuple[float, float]:
    start_s = _seconds(row, columns.start, columns, path, reading)
    if columns.end is not None:
        return start_s, _seconds(row, columns.end, columns, path, reading)
    if columns.duration is not None:
        return start_s, round(start_s + _seconds(row, columns.duration, columns, path, reading), 9)
    return start_s, start_s


def _seconds(row: Row, column: int, columns: Columns, path: Path, reading: Reading) -> float:
    cell, notation = row.cell(column), plain(row.cell(columns.time_format))
    place = f"{path}, line {row.line}"
    if notation not in ("", "decimal"):
        return _audition_seconds(cell, notation, place)
    if (seconds := clock_seconds(cell)) is not None:
        return seconds
    stated = split_header(columns.names[column])[1] if columns.names else ""
    factor = unit_factor(stated or reading.time_unit or "s", "s")
    number = to_number(cell, reading.decimal)
    if number is None or not math.isfinite(number):
        role = "start" if column == columns.start else "end"
        raise UserError(f"{place}: the {role} is {cell!r}, which is no time. Write seconds, or h:mm:ss.sss.")
    if factor is None:
        raise UserError(f"{path} gives its times in {stated}. Give them in s or ms.")
    return number * factor


def _audition_seconds(cell: str, notation: str, place: str) -> float:
    """Samples, or a time code whose last part counts frames."""
    if (rate := re.fullmatch(r"([1-9]\d*)hz", notation)) and cell.isdecimal():
        return int(cell) / int(rate[1])
    code = re.fullmatch(r"((?:\d+:)?\d+:\d\d):(\d+)", cell)
    rate = re.fullmatch(r"[a-z]*([1-9]\d*)fps", notation)
    if code and rate and (whole_s := clock_seconds(code[1])) is not None:
        return whole_s + int(code[2]) / int(rate[1])
    raise UserError(
        f"{place}: cannot read {cell!r} in the time format {notation!r}. "
        "In Audition, set View > Time Display to Decimal and export the markers again."
    )
