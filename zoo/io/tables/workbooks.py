"""An Excel sheet as CSV text, so that titles, unit rows and typed numbers are handled in one place."""

import csv
import datetime
import io
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from zoo.errors import warn
from zoo.io.libraries import library, parsing
from zoo.io.limits import MAX_SHEET_CELLS, MAX_TABLE_BYTES, check_limit


def sheet_as_csv(path: Path, rows: int | None = None) -> bytes:
    """The first visible sheet that holds a table. Its lines are numbered like the sheet's rows."""
    openpyxl = library("openpyxl", path)
    with parsing(path, "an XLSX workbook"), path.open("rb") as file:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
        check_limit(path, unpacked, MAX_TABLE_BYTES, "bytes once unpacked")
        workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
        visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        for sheet in visible:
            sheet.reset_dimensions()  # the size that a sheet claims is often wrong
        sheets = [sheet for sheet in visible if _holds_table(sheet)] or visible[:1]
        content = _as_csv(sheets[0], path, rows)
    if len(sheets) > 1 and rows is None:
        warn(
            f"{path} has several sheets, and only {sheets[0].title!r} was read. "
            "Move the one to read to the front."
        )
    return content


def _holds_table(sheet: Any) -> bool:
    rows = [
        [cell for cell in row if cell is not None] for row in sheet.iter_rows(max_row=100, values_only=True)
    ]
    has_values = any(not isinstance(cell, str) for row in rows for cell in row)
    return sum(map(bool, rows)) > 1 and (has_values or max(map(len, rows)) > 1)


def _as_csv(sheet: Any, path: Path, rows: int | None) -> bytes:
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in islice(sheet.iter_rows(values_only=True), rows):
        cells += len(row) + 1
        check_limit(path, cells, MAX_SHEET_CELLS, "cells")
        writer.writerow([*map(_as_text, row), ""])  # a separator even in a single column, to be found again
    return text.getvalue().encode()


def _as_text(cell: Any) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).splitlines())
