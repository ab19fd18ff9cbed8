"""A file that is about to be read. Its first lines are cached, so that each format can look at them."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from zoo.errors import UserError
from zoo.io.channels import Reading
from zoo.io.files import format_of
from zoo.io.limits import MAX_LABEL_BYTES, MAX_LABEL_ROWS, check_limit
from zoo.io.tables.delimited import HEAD_LINES
from zoo.io.tables.files import WORKBOOKS, table_text
from zoo.io.tables.layout import Row, find_separator, split_rows
from zoo.io.tables.workbooks import sheet_as_csv
from zoo.io.text import as_utf8, first_bytes

NOT_ASCII = bytes(range(128, 256))


@dataclass(frozen=True)
class Document:
    path: Path
    reading: Reading = field(default_factory=Reading)
    duration_s: float | None = None  # The length of the recording that it labels.
    classes: Sequence[str] = ()
    known: Collection[str] = ()  # Words that it may contain, which help to find its encoding.

    @property
    def suffix(self) -> str:
        return format_of(self.path)

    @cached_property
    def start(self) -> str:
        """The first quarter of a megabyte as text, or nothing if it is no text."""
        if self.suffix in WORKBOOKS:
            return sheet_as_csv(self.path, HEAD_LINES).decode()
        content = first_bytes(self.path).rstrip(NOT_ASCII)  # it may end within a letter
        try:
            return as_utf8(content, self.path, "latin-1").decode().replace("\r\n", "\n")
        except UserError:
            return ""

    @cached_property
    def head(self) -> list[str]:
        """The first lines."""
        return self.start.split("\n", HEAD_LINES)[:HEAD_LINES]

    @cached_property
    def separator(self) -> str:
        try:
            return find_separator(self.head, self.path)
        except UserError:  # the reader will say so
            return ","

    @cached_property
    def rows(self) -> list[Row]:
        """The first lines, split into cells."""
        try:
            return list(split_rows(self.head, self.separator, self.path))
        except UserError:
            return []

    def label_text(self, lines_per_label: int = 1) -> str:
        """The whole text. A file that is too large to hold labels is refused."""
        content = table_text(self.path, MAX_LABEL_BYTES, self.reading.encoding, [*self.classes, *self.known])
        check_limit(self.path, content.count(b"\n"), lines_per_label * MAX_LABEL_ROWS, "lines")
        return unicodedata.normalize("NFC", content.decode()).replace("\r\n", "\n").rstrip("\x1a")
