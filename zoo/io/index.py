"""`recordings.csv`, which lists a data folder's files and whose they are."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from zoo.errors import warn
from zoo.io.names import plain, plain_header
from zoo.io.tables.files import read_document

INDEX_FILE = "recordings.csv"
REQUIRED_COLUMNS = frozenset({"file", "subject"})
OTHER_NAMES = {"filename": "file", "subjectid": "subject"}


def read_index(path: Path, known: Collection[str]) -> pd.DataFrame:
    """Text under the file's own headers, indexed by line. `known` names of files settle its code page."""
    return read_document(
        path, as_text=True, is_header=lambda row: not missing_columns(row.cells), known=known
    )[0]


def column_name(header: str) -> str:
    """Our name for a column."""
    name = "_".join(header.lower().split())
    return OTHER_NAMES.get(plain_header(name), name)


def number_in(cell: str) -> float:
    """With either decimal mark, and any grouping of thousands. Raises ValueError for other text."""
    text = plain(cell).replace("'", "")
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        warn(f"{INDEX_FILE}: {cell!r} was read with a decimal comma. For thousands, leave the comma out.")
    *whole, last = re.split(r"[.,]", text)
    if len(whole) > 1 and len(set(re.findall(r"[.,]", text))) == 1:  # a decimal mark comes only once
        whole, last = [*whole, last], "0"
    if any(len(group) != 3 for group in whole[1:]):
        raise ValueError(f"{cell!r} is no number")
    return float(f"{''.join(whole)}.{last}" if whole else last)


def missing_columns(headers: Iterable[str]) -> list[str]:
    return sorted(REQUIRED_COLUMNS.difference(map(column_name, headers)))
