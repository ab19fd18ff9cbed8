"""CSV and its relatives. The first lines show the layout, and pandas reads the rest."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import how_to_declare
from zoo.io.limits import MAX_COLUMNS, MAX_VALUES, check_limit
from zoo.io.tables.cells import MISSING, OTHER_MARK, decimal_marks, restored, to_number
from zoo.io.tables.layout import SPACES, TOTALS, Layout, Row, find_layout, find_separator, split_rows

HEAD_BYTES, HEAD_LINES = 1 << 20, 120
LINE = "line"  # the name of an index that holds line numbers


def head_lines(content: bytes) -> list[str]:
    lines = content[:HEAD_BYTES].split(b"\n", HEAD_LINES)[:HEAD_LINES]
    return [line.decode(errors="ignore").rstrip("\r") for line in lines]


def parse_delimited(
    content: bytes, path: Path, as_text: bool, decimal: str | None, is_header: Callable[[Row], bool] | None
) -> tuple[pd.DataFrame, Sequence[Row]]:
    """The table in UTF-8 `content`, indexed by line, and the rows above its header."""
    lines = head_lines(content)
    separator = find_separator(lines, path)
    rows = list(split_rows(lines, separator, path))
    if not rows:
        raise UserError(f"{path} is empty. Export it again, or remove it.")
    check_limit(path, max(len(row.cells) for row in rows), MAX_COLUMNS, "columns")
    layout = find_layout(rows, is_header)
    body = _Body(content, path, separator, layout)
    table = body.text() if as_text else body.typed(decimal)
    return _named(table, layout.names, path), layout.preamble


def parse_body(
    content: bytes, path: Path, names: Sequence[str], header_lines: int, decimal: str | None
) -> pd.DataFrame:
    lines = [line if at >= header_lines else "" for at, line in enumerate(head_lines(content))]
    separator = find_separator(lines, path) if len(names) > 1 else ";"
    rows = list(split_rows(lines, separator, path))
    check_limit(path, max(map(len, [names, *(row.cells for row in rows)])), MAX_COLUMNS, "columns")
    body = _Body(content, path, separator, Layout([], names, header_lines, rows))
    return _named(body.typed(decimal), names, path)


class _Body:
    def __init__(self, content: bytes, path: Path, separator: str, layout: Layout) -> None:
        self.content, self.path, self.separator, self.layout = content, path, separator, layout
        self.width = max([len(layout.names), *(len(row.cells) for row in layout.body)])
        self.start = 0
        for _ in range(layout.header_end_line):
            self.start = content.find(b"\n", self.start) + 1 or len(content)
        if len(content) * self.width > MAX_VALUES:  # else there cannot be too many, and counting takes time
            check_limit(path, content.count(b"\n") * self.width, MAX_VALUES, "cells")
        self._drop_footer()
        if self.width > 50 and self.content.count(b"\n") * self.width > max(4 * len(content), 1 << 22):
            raise UserError(
                f"{path} has {self.width} columns, but most rows have far fewer. Export it again."
            )

    def text(self) -> pd.DataFrame:
        table = self._read(dtype=str, na_filter=False).apply(_trimmed)
        return table[(table != "").any(axis=1)]

    def typed(self, declared: str | None) -> pd.DataFrame:
        """Columns of numbers as numbers, and all others as text."""
        rows = [row for row in self.layout.body if not row.is_remark and not TOTALS.fullmatch(row.filled[0])]
        sample = {c: [row.cell(c) for row in rows] for c in range(self.width)}
        proven = decimal_marks(cell for cells in sample.values() for cell in cells)[0]
        usual = declared or ("," if proven == {","} or (self.separator == ";" and not proven) else ".")
        worded = [c for c, cells in sample.items() if any(to_number(cell) is None for cell in cells)]
        table = self._read(
            dtype=dict.fromkeys(worded, str),
            na_values=list(MISSING),
            decimal="." if usual == self.separator else usual,
        )
        unusual = [c for c in table if c not in worded and table[c].dtype.kind not in "fiu"]
        if unusual:
            table[unusual] = self._read(dtype=str, na_values=list(MISSING), usecols=unusual)
        for column in worded:
            table[column] = _trimmed(table[column]).replace("", np.nan)
        for column in unusual:
            table[column] = to_numbers(_trimmed(table[column]), self.path, usual, declared)
        return self._without_blank_rows(table)

    def _read(self, **options: Any) -> pd.DataFrame:
        file = io.BytesIO(self.content)
        file.seek(self.start)
        first_line = self.layout.header_end_line + 1
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                table = pd.read_csv(
                    file,
                    sep=r"\s+" if self.separator == SPACES else self.separator,
                    names=range(self.width),
                    index_col=False,
                    skipinitialspace=self.content.find(b" ", self.start) >= 0,  # it takes time
                    skip_blank_lines=False,
                    keep_default_na=False,
                    **options,
                )
        except pd.errors.ParserError as error:
            if found := re.search(r"in line (\d+), saw", str(error)):
                raise _too_wide(self.path, first_line + int(found[1]) - 1) from error
            found = re.search(r"starting at row (\d+)", str(error))
            place = f"line {first_line + int(found[1])}" if found else str(error).strip()
            raise UserError(f"{self.path}, {place}: a quote is never closed. Close or remove it.") from error
        return table.set_axis(pd.RangeIndex(first_line, first_line + len(table), name=LINE))

    def _drop_footer(self) -> None:
        end = len(self.content)
        while end > self.start:
            start = max(self.content.rfind(b"\n", self.start, end - 1) + 1, self.start)
            line = self.content[start:end].decode().rstrip("\r\n\x1a")
            if line.count('"') % 2:  # the end of a cell that has several lines
                break
            row = next(split_rows([line], self.separator, self.path), None)
            if row and TOTALS.fullmatch(row.filled[0]):
                warn(
                    f"{self.path}: the last row begins with {row.filled[0]!r}, and was left out as a summary."
                )
            elif row and not (row.is_remark and len(row.filled) < max(2, len(self.layout.names))):
                break
            end = start
        self.content = self.content[:end]

    def _without_blank_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """A row that says `NaN` stays: in a file without times it holds a sample's place."""
        if not table[0].hasnans:
            return table
        empty = table.index[table.isna().all(axis=1)]
        lines = self.content.split(b"\n") if len(empty) else []
        return table.drop([line for line in empty if not re.search(rb'\w|^""\s*$', lines[line - 1])])


def to_numbers(cells: pd.Series, path: Path, usual: str = ".", declared: str | None = None) -> pd.Series:
    """Text as numbers, however they are spelled. If any cell is no number, the text as it is."""
    spellings = list(cells.dropna().unique())
    proven, doubtful = decimal_marks(spellings)
    mark = declared or (proven.pop() if len(proven) == 1 else None)
    numbers = {cell: to_number(cell, mark) for cell in spellings}
    if None in numbers.values():
        return cells
    if not mark and (cell := doubtful.get(OTHER_MARK[usual])):
        raise UserError(
            f"{place_of(path, cells, cells.str.contains(cell, regex=False, na=False))}: {cell} could be a "
            "decimal or a number of thousands. "
            f"If the decimal mark is a point, {how_to_declare('decimal', '.')}; "
            "or give ',' there."
        )
    return cells.map(numbers).astype(float)


def place_of(path: Path, cells: pd.Series, wrong: Any) -> str:
    """The file, and the line or row of the first cell that `wrong` marks."""
    at = int(np.argmax(np.asarray(wrong)))
    return f"{path}, line {cells.index[at]}" if cells.index.name == LINE else f"{path}, row {at + 1}"


def _trimmed(cells: pd.Series) -> pd.Series:
    cells = cells.str.strip()
    return cells.map(restored, na_action="ignore") if cells.str.startswith("'", na=False).any() else cells


def _named(table: pd.DataFrame, names: Sequence[str], path: Path) -> pd.DataFrame:
    headers: dict[int, str] = {}
    for column in table.columns:
        name = names[column] if column < len(names) else ""
        filled = table[column].notna() & (table[column] != "") if not name else None
        if filled is not None and filled.any() and names and column >= len(names):
            raise _too_wide(path, filled.idxmax())
        if filled is None or filled.any():
            headers[column] = unused(name or f"column_{column + 1}", list(headers.values()), path)
    return (table if len(headers) == table.shape[1] else table[list(headers)]).set_axis(
        list(headers.values()), axis=1
    )


def unused(name: str, taken: Sequence[str], path: Path) -> str:
    """`name`, numbered if it is taken."""
    if name not in taken:
        return name
    others, used = (f"{number}: {name}" for number in count(2)), set(taken)
    other = next(other for other in others if other not in used)
    warn(f"{path} has {name!r} more than once. The later one is read as {other!r}.")
    return other


def _too_wide(path: Path, line: int) -> UserError:
    return UserError(
        f"{path}, line {line} has more cells than the header has names. Name every column, and put quotes "
        "around cells that hold the separator, such as numbers with a decimal comma."
    )
