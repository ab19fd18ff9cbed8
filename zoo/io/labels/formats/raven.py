"""Raven's selection tables. Their begin times run on through all the files that were open in a row."""

from collections.abc import Sequence
from itertools import pairwise

from zoo.errors import UserError, warn
from zoo.io.document import Document
from zoo.io.labels.rows import (
    TEXT_HEADERS,
    Interval,
    LabelTable,
    has_headers,
    header_keys,
    is_path,
    is_time,
    label_table,
)
from zoo.io.tables.cells import restored
from zoo.io.tables.layout import Row

OWN_COLUMNS = (
    "selection view channel beginfile beginpath endfile endpath fileoffset "
    "begindate begindatetime beginclocktime beginhour enddate endclocktime"
)
SAME_S = 0.01


def is_raven(document: Document) -> bool:
    return any(map(_is_header, document.rows))


def read_raven(document: Document) -> list[Interval]:
    table = label_table(document, _is_header)
    begin, end, length = table.column("begintime"), table.column("endtime"), table.column("deltatime")
    file, offset = table.column("beginfile beginpath"), table.column("fileoffset")
    selection, text = table.column("selection"), _text_column(table)
    intervals: dict[object, Interval] = {}
    for row in table.rows:
        start_s = table.seconds(row, begin, "start")
        if end is None:
            end_s = round(start_s + table.seconds(row, length, "duration"), 9)
        else:
            end_s = table.seconds(row, end, "end")
        key = (row.cell(selection) or row.line, row.cell(file), start_s, end_s)  # it is listed once a view
        own_s = start_s if offset is None or key in intervals else table.seconds(row, offset, "file offset")
        if abs(own_s - start_s) > SAME_S:
            if not row.cell(file):
                raise UserError(
                    f"{document.path}, line {row.line}: its File Offset shows that the table spans several "
                    "audio files, but it names none. In Raven, add the measurement Begin File and save again."
                )
            start_s, end_s = own_s, round(own_s + end_s - start_s, 9)
        intervals.setdefault(key, (start_s, end_s, restored(row.cell(text)), row.cell(file)))
    if offset is None and _run_on(list(intervals.values())):
        warn(
            f"{document.path} spans several audio files, and its times seem to run on through them. "
            "In Raven, add the measurement File Offset and save again."
        )
    return list(intervals.values())


def _is_header(row: Row) -> bool:
    return has_headers(row, "begintime", "endtime deltatime", "selection view fileoffset beginfile beginpath")


def _text_column(table: LabelTable) -> int | None:
    """One that is named like a label, or else the first of the user's own. Raven's measures have units."""
    keys = header_keys(table.names)
    named = [keys.index(key) for key in TEXT_HEADERS.split() if key in keys]
    own = [
        c for c, key in enumerate(keys) if key not in OWN_COLUMNS.split() and table.names[c][-1:] not in ")]"
    ]
    filled = {c: cells for c in own if (cells := table.cells(c)) and not all(map(is_path, cells))}
    worded = [c for c, cells in filled.items() if not all(map(is_time, cells))]
    numbered = [c for c, cells in filled.items() if all(map(str.isdecimal, cells))]
    return next(iter([*(c for c in named if table.cells(c)), *worded, *numbered]), None)


def _run_on(intervals: Sequence[Interval]) -> bool:
    """Whether each file's selections begin after those of the one before."""
    files = [file for _, _, _, file in sorted(intervals)]
    return 0 < sum(before != after for before, after in pairwise(files)) == len(set(files)) - 1
