"""`recordings.csv`, which lists a data folder's files and whose they are."""

from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from zoo.io.names import plain_header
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


def missing_columns(headers: Iterable[str]) -> list[str]:
    return sorted(REQUIRED_COLUMNS.difference(map(column_name, headers)))
