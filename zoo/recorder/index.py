"""Keeping `recordings.csv` complete: where it exists, training reads only what it lists."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from zoo.errors import UserError
from zoo.io.files import file_digest
from zoo.io.index import INDEX_FILE, column_name, missing_columns, read_index
from zoo.io.names import plain
from zoo.io.tables.files import csv_text, write_table


@dataclass(frozen=True)
class Index:
    path: Path
    table: pd.DataFrame

    @classmethod
    def find(cls, root: Path) -> Self | None:
        path = next((path for path in sorted(root.iterdir()) if path.name.lower() == INDEX_FILE), None)
        if path is None:
            return None
        known = [entry.name for entry in (*root.glob("*"), *root.glob("*/*"))]
        table = read_index(path, known)
        if missing_columns(table.columns):
            raise UserError(f"{path} needs columns named file and subject.")
        return cls(path, table)

    @classmethod
    def start(cls, root: Path, takes: Mapping[str, Iterable[Path]]) -> Self:
        rows = [(path.relative_to(root).as_posix(), subject) for subject in takes for path in takes[subject]]
        return cls(root / INDEX_FILE, pd.DataFrame(rows, columns=["file", "subject"]))

    def add(self, file: Path, condition: str) -> None:
        """Write the table with one more row."""
        header, subject = {column_name(cell): cell for cell in self.table}, file.parent.name
        rows = self.table.to_dict("records")
        row = {header["file"]: file.as_posix(), header["subject"]: subject}
        if earlier := next((r for r in rows if plain(r[header["subject"]]) == plain(subject)), None):
            # A subject keeps one spelling, and one side of the split.
            row |= {header[key]: earlier[header[key]] for key in ("subject", "split") if key in header}
        if condition:
            row[header.get("condition", "condition")] = condition
        if self.path.exists() and self.path.read_bytes() != csv_text(self.table).encode():
            # Writing would lose something, such as a title or the separator that a spreadsheet expects.
            shutil.copy(self.path, self.path.with_name(f"{self.path.name}.{file_digest(self.path)[:8]}.bak"))
        write_table(self.path, pd.DataFrame([*rows, row]))
