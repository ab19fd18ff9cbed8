"""Tables with a header row: CSV, TSV, gzip, XLSX and Parquet."""

import gzip
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.io.channels import Reading, find_name
from zoo.io.files import format_of, replacing
from zoo.io.libraries import library, parsing
from zoo.io.limits import MAX_COLUMNS, MAX_TABLE_BYTES, MAX_VALUES, check_limit
from zoo.io.tables.cells import defused, to_number
from zoo.io.tables.delimited import parse_body, parse_delimited, place_of, to_numbers
from zoo.io.tables.layout import Row
from zoo.io.tables.workbooks import sheet_as_csv
from zoo.io.text import as_utf8, read_bytes

TABLE_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".xlsx", ".parquet")
WORKBOOKS = (".xlsx", ".xlsm")


def read_table(path: Path, *, as_text: bool = False, reading: Reading | None = None) -> pd.DataFrame:
    """A table with trimmed headers. With `as_text` every cell is a string, and a blank one is ''."""
    return read_document(path, as_text=as_text, reading=reading)[0].reset_index(drop=True)


def read_document(
    path: Path,
    *,
    as_text: bool = False,
    reading: Reading | None = None,
    is_header: Callable[[Row], bool] | None = None,
    known: Collection[str] = (),
) -> tuple[pd.DataFrame, Sequence[Row]]:
    """The table, indexed by line where it has lines, and the rows that stand above its header."""
    reading = reading or Reading()
    if format_of(path) == ".parquet":
        table = _read_parquet(path)
        return table.astype(str).where(table.notna(), "") if as_text else table, []
    content = table_text(path, MAX_TABLE_BYTES, reading.encoding, known)
    return parse_delimited(content, path, as_text, reading.decimal, is_header)


def read_body(path: Path, reading: Reading, names: Sequence[str], header_lines: int) -> pd.DataFrame:
    """The table below a header that a format's own reader has understood."""
    content = table_text(path, MAX_TABLE_BYTES, reading.encoding or "latin-1")
    return parse_body(content, path, names, header_lines, reading.decimal)


def table_text(path: Path, limit: int, encoding: str | None = None, known: Collection[str] = ()) -> bytes:
    """A text file or a workbook, as UTF-8."""
    if format_of(path) == ".xls":
        raise UserError(f"{path} is in Excel's old format. Save it as XLSX or CSV.")
    if format_of(path) in WORKBOOKS:
        return sheet_as_csv(path)
    return as_utf8(read_bytes(path, limit), path, encoding, known)


def number_column(table: pd.DataFrame, name: str, path: Path) -> np.ndarray:
    """A column as floats, with NaN for a blank cell."""
    header = find_name(table.columns, name)
    if header is None:
        raise UserError(f"{path} needs a column named {name}. It has {', '.join(table.columns)}.")
    cells = table[header]
    if cells.dtype.kind not in "fiub":
        cells = to_numbers(cells.astype(str).where(cells.notna(), ""), path)
    if cells.dtype.kind not in "fiub":
        wrong = np.array([to_number(cell) is None for cell in cells])
        raise UserError(
            f"{place_of(path, cells, wrong)}: {header} is {cells[wrong].iloc[0]!r}. "
            "Write a number, or leave it blank."
        )
    return cells.to_numpy(float, na_value=np.nan, copy=True)


def csv_text(table: pd.DataFrame, *, header: bool = True) -> str:
    """CSV in which no text can become a spreadsheet's formula."""
    safe = table.rename(columns=_defused)
    for at, dtype in enumerate(table.dtypes):
        if dtype.kind not in "fiubmM":
            safe.isetitem(at, safe.iloc[:, at].astype(object).map(_defused))
    return safe.to_csv(index=False, header=header, float_format=_digits, lineterminator="\n")


def write_table(path: Path, table: pd.DataFrame) -> None:
    """CSV, packed if the name ends in `.gz`. The same table always gives the same bytes."""
    content = csv_text(table).encode(errors="backslashreplace")
    with replacing(path) as draft:
        draft.write_bytes(gzip.compress(content, 6, mtime=0) if path.suffix.lower() == ".gz" else content)


def _defused(cell: object) -> object:
    if isinstance(cell, str | Path):  # the csv module leaves a lone carriage return unquoted
        return defused(str(cell).replace("\r\n", "\n").replace("\r", "\n"))
    return cell


def _digits(number: float) -> str:
    return f"{number:.10g}" if abs(number) < 1e6 else f"{number:.16g}"  # Unix times keep their fractions


def _read_parquet(path: Path) -> pd.DataFrame:
    parquet = library("pyarrow.parquet", path)
    with parsing(path, "Parquet"), path.open("rb") as file:
        source = parquet.ParquetFile(file)
        check_limit(path, source.metadata.num_columns, MAX_COLUMNS, "columns")
        check_limit(path, source.metadata.num_rows * source.metadata.num_columns, MAX_VALUES, "cells")
        table = source.read().to_pandas()
        if table.index.name is None and table.index.dtype.kind in "mM":
            table = table.rename_axis("time")
        table = table.reset_index(drop=not any(table.index.names))
    return table.rename(columns=lambda name: " ".join(str(name).split()))
