"""Label tables without a program's signature: Audacity's tracks, DCASE's lists and people's own spreadsheets.

Their columns are guessed from headers or shapes, so the answer is checked before it is given.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median, mode

from zoo.errors import UserError, warn
from zoo.io.document import Document
from zoo.io.labels.formats.yolo import read_yolo, starts_with_box
from zoo.io.labels.rows import (
    FILE_HEADERS,
    SESSION_HEADERS,
    SUBJECT_HEADERS,
    TEXT_HEADERS,
    Interval,
    LabelTable,
    OwnedInterval,
    has_headers,
    header_keys,
    is_path,
    is_time,
    label_rows,
    label_table,
)
from zoo.io.tables.cells import is_value, restored, to_number
from zoo.io.tables.layout import SPACES, Row
from zoo.io.tables.times import clock_seconds
from zoo.io.units import split_header

# Each role's headers without case, spaces or unit, the likeliest first.
HEADERS = {
    "start": "start begin onset starttime begintime onsettime timestart tstart from tmin xmin",
    "end": "end offset stop endtime offsettime stoptime timeend tend to tmax xmax finish",
    "duration": "duration length deltatime dur",
    "text": TEXT_HEADERS,
    "file": FILE_HEADERS,
    "session": SESSION_HEADERS,
    "subject": SUBJECT_HEADERS,
}
ROUNDING_S = 0.0021  # The rounding error of three times that are each written to the millisecond.
LONG_EVENT_S = 100
HEADER_HINT = (
    "Put a header row above the labels that names each column: start_s, end_s or duration_s, and label. "
    "For milliseconds, write start_ms and so on."
)
_FRACTION = re.compile(r"-?[\d:]+[.,]\d+(?:e[-+]?\d+)?")
_AUDACITY_TIME = re.compile(r"-?\d+[.,]\d{6}")


@dataclass(frozen=True)
class Columns:
    start: int
    end: int | None = None
    duration: int | None = None
    text: int | None = None
    file: int | None = None
    session: int | None = None
    subject: int | None = None


def is_label_header(row: Row) -> bool:
    spans = f"{HEADERS['end']} {HEADERS['duration']}"
    timed = ("time", HEADERS["duration"], TEXT_HEADERS)
    return has_headers(row, HEADERS["start"], spans) or has_headers(row, *timed)


def is_label_table(document: Document) -> bool:
    """Whether it holds labels rather than a sensor's samples. Both can be CSV or TXT."""
    if document.suffix not in (".txt", ".csv", ".tsv", ".xlsx"):
        return document.suffix == ".lab"
    rows, separator = label_rows(document.head, document.path)
    if any(map(is_label_header, rows)):
        return True
    rows = [row for row in rows if not row.is_remark]
    several = [row for row in rows if len(row.filled) > 1]
    shapes = ["".join("t" if is_value(c) or is_time(c) else "w" for c in row.filled) for row in several]
    if not shapes or any("t" not in shape for shape in shapes):  # nothing, one column, or some other header
        return document.suffix == ".txt" and not shapes and not any(is_value(r.filled[0]) for r in rows)
    is_track, shape = document.suffix == ".txt" or separator == "\t", mode(shapes)
    if shape in ("tt", "ttt"):
        declared = document.reading.sample_rate or document.reading.time_column
        return is_track and not declared and _are_spans(several)
    return bool(re.fullmatch("w*tt[tw]?w*|tw" if is_track else "w*ttt?w+|w+tt", shape)) and not (
        "ttt" in shape and len(several) > 20 and not _are_spans(several)
    )


def read_label_table(document: Document) -> Sequence[Interval | OwnedInterval]:
    if starts_with_box(document.head):  # a box that is out of range gets YOLO's message
        return [(*box, "") for box in read_yolo(document)]
    table = label_table(document, is_label_header)
    if not table.rows:
        return []
    columns = _named_columns(table) if table.names else _unnamed_columns(table)
    owned = list(_intervals(table, columns))
    intervals = [interval[:4] for interval in owned]
    _check_texts(table, columns, intervals)
    _check_times(table, columns, intervals)
    return intervals if columns.session is None and columns.subject is None else owned


def _intervals(table: LabelTable, columns: Columns) -> Iterator[OwnedInterval]:
    spaced = table.separator == SPACES and not table.names and (columns.text or 0) > columns.start
    for row in table.rows:
        text, file = row.cell(columns.text), row.cell(columns.file)
        session, subject = row.cell(columns.session), row.cell(columns.subject)
        if (file or session) and not any(
            [text, *map(row.cell, (columns.start, columns.end, columns.duration))]
        ):
            continue  # DCASE lists a file without events by its name alone
        start_s = end_s = table.seconds(row, columns.start, "start")
        if columns.end is not None:
            end_s = table.seconds(row, columns.end, "end")
        elif columns.duration is not None:
            end_s = round(start_s + table.seconds(row, columns.duration, "duration"), 9)
        text = " ".join(row.cells[columns.text :]) if spaced else text
        yield start_s, end_s, restored(text) if table.names else text, file, session, subject


def _named_columns(table: LabelTable) -> Columns:
    roles = {role: table.column(headers) for role, headers in HEADERS.items()}
    start = table.column(f"{HEADERS['start']} time") or 0
    others = [c for c, name in enumerate(table.names) if name and c not in (start, *roles.values())]
    others = [c for c in others if not split_header(table.names[c])[1]]
    paths = [c for c in others if _all(is_path, table.cells(c))]
    if roles["session"] is not None and _all(is_path, table.cells(roles["session"])):
        paths.insert(0, roles["session"])
    if roles["file"] is None and paths:
        roles["file"] = paths[0]
    if roles["text"] is None:
        others = [c for c in others if c not in paths]
        worded = [c for c in others if not all(map(is_time, table.cells(c)))]
        if len(worded) > 1:
            raise UserError(
                f"{table.document.path}: any of {[table.names[c] for c in worded]} could hold the labels. "
                "Name that column label."
            )
        roles["text"] = next(iter(worded or (others if len(others) == 1 else [])), None)
    return Columns(start, **{role: column for role, column in roles.items() if role != "start"})


def _unnamed_columns(table: LabelTable) -> Columns:
    """`start end label`, after a file and a scene in DCASE's older lists, or `time label` for moments."""
    row = next((row for row in table.rows if len(row.filled) > 1), table.rows[0])
    timed = "".join("t" if is_time(cell) else "w" if cell else "-" for cell in row.cells).rstrip("-")
    if timed == "tw":
        return Columns(0, text=1)
    start = timed.find("tt")
    is_phrase = table.separator == SPACES and row.cell(start + 2).isdecimal()  # 0.5 1.2 3 coughs
    if start < 0 or "tttt" in timed or (timed[start:].startswith("tttw") and not is_phrase):
        raise UserError(
            f"{table.document.path}, line {row.line}: cannot tell start, end and label in "
            f"{' | '.join(row.cells)[:100]!r}. {HEADER_HINT}"
        )
    file = 0 if start and re.search(r"\.\w{3,4}$", row.cells[0]) else None
    label_first = start > (file is not None) and len(timed) == start + 2
    return Columns(start, start + 1, text=start - 1 if label_first else start + 2, file=file)


def _check_texts(table: LabelTable, columns: Columns, intervals: Sequence[Interval]) -> None:
    """Whole numbers can name classes. Lengths, measurements and files cannot."""
    texts = [text for _, _, text, _ in intervals if text]
    if not texts or header_keys(table.names)[columns.text :][:1] == ["label"]:
        return
    fractional = any(map(_FRACTION.fullmatch, texts))
    numbers = all(map(is_time, texts))
    is_audacity = all(_AUDACITY_TIME.fullmatch(row.cell(1)) for row in table.rows) and not table.names
    if numbers and (fractional or len(set(texts)) > 2) and all(map(_is_its_length, intervals)):
        really = "durations"
    elif numbers and fractional and (not is_audacity or _all(_AUDACITY_TIME.fullmatch, texts)):
        really = "measurements"
    elif all(map(is_path, texts)):
        really = "paths of files"
    else:
        return
    hint = "Name the column of the labels label, or add one." if table.names else HEADER_HINT
    raise UserError(f"{table.document.path}: its labels, such as {texts[0]!r}, would be {really}. {hint}")


def _check_times(table: LabelTable, columns: Columns, intervals: Sequence[Interval]) -> None:
    path = table.document.path
    starts, ends = ({interval[at] for interval in intervals} for at in (0, 1))
    if not table.names and columns.file is None and len(ends) == 1 and len(starts) > 2:
        raise UserError(
            f"{path}: all its labels would end at {ends.pop():g} s, so the second column is no end. "
            f"{HEADER_HINT}"
        )
    whole = all(cell.isdecimal() for column in (columns.start, columns.end) for cell in table.cells(column))
    if not whole or not intervals or table.unit(columns.start) or table.document.duration_s is not None:
        return
    if (usual_s := median(end_s - start_s for start_s, end_s, _, _ in intervals)) >= LONG_EVENT_S:
        warn(
            f"{path} does not state its unit, and as seconds its labels last {usual_s:g} s. "
            "If they are milliseconds, give --time-unit ms, or a header: start_ms, end_ms, label."
        )


def _is_its_length(interval: Interval) -> bool:
    start_s, end_s, text, _ = interval
    return abs((to_number(text) or clock_seconds(text) or 0) - (end_s - start_s)) <= ROUNDING_S


def _are_spans(rows: Sequence[Row]) -> bool:
    """Whether rows of numbers begin with a start and an end. Events of one class rarely overlap."""
    spans: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        times = [to_number(cell) or clock_seconds(cell) or 0 for cell in row.cells if is_time(cell)]
        if len(times) > 1:
            spans.setdefault(row.cell(2) if row.cell(2) in "0123456789" else "", []).append(
                (times[0], times[1])
            )
    every = [span for own in spans.values() for span in own]
    wrong = sum(not -1 < start <= end for start, end in every)
    wrong += sum(after[0] < before[1] for own in spans.values() for before, after in pairwise(sorted(own)))
    return wrong < len(every) / 2


def _all(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return bool(cells) and all(map(test, cells))
