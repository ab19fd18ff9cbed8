"""Label files: intervals of time with a name. The format is told from the content."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mode

from zoo.errors import UserError
from zoo.io.channels import Reading
from zoo.io.files import format_of, write_text
from zoo.io.labels.rows import is_label_header, label_rows, table_intervals
from zoo.io.labels.textgrid import is_textgrid, textgrid_intervals
from zoo.io.labels.yolo import is_yolo, yolo_intervals
from zoo.io.limits import MAX_LABEL_BYTES, MAX_TABLE_BYTES
from zoo.io.sensors.makers import is_export_header
from zoo.io.tables.cells import is_value
from zoo.io.tables.delimited import head_lines
from zoo.io.tables.files import table_text

# What follows the recording's stem. Where several lie beside one recording, the earliest here is read.
LABEL_SUFFIXES = (
    *(".txt", ".TextGrid", ".csv", ".tsv", ".lab", ".xlsx"),
    *(".Table.1.selections.txt", ".selections.txt", ".labels.txt", "_labels.txt", "_labels.csv"),
)


@dataclass(frozen=True, order=True)
class Label:
    start_s: float
    end_s: float
    text: str
    file: str = field(default="", compare=False)  # the audio, where one table lists the labels of several


def read_labels(
    path: Path,
    duration_s: float | None = None,
    classes: Sequence[str] = (),
    *,
    reading: Reading | None = None,
    known: Collection[str] = (),
) -> list[Label]:
    """Sorted by time. YOLO boxes need the clip's length and the class names.

    `classes` and other `known` names also settle the code page of a file that is not Unicode.
    """
    reading = reading or Reading()
    text = table_text(path, MAX_LABEL_BYTES, reading.encoding, [*classes, *known]).decode()
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").rstrip("\x1a")
    lines = text.split("\n")
    intervals: Iterable[tuple]
    if is_textgrid(text):
        intervals = textgrid_intervals(text, path)
    elif format_of(path) == ".textgrid":
        raise UserError(f"{path} is no TextGrid in text form. In Praat, choose Save as text file.")
    elif is_yolo(lines):
        intervals = yolo_intervals(lines, path, duration_s, classes)
    else:
        intervals = table_intervals(lines, path, reading)
    labels = [Label(*interval) for interval in intervals]
    if wrong := next((label for label in labels if label.end_s < label.start_s), None):
        raise UserError(
            f"{path}: {wrong.text!r} starts at {wrong.start_s:g} s and ends before that, "
            f"at {wrong.end_s:g} s. "
            "Swap the two, or if the second is a length, give the file a header: start_s, duration_s, label."
        )
    return sorted(labels, key=lambda label: label.start_s)


def holds_labels(path: Path) -> bool:
    """Whether a file looks like labels rather than like a sensor's table. Both can be CSV or TXT."""
    kind = format_of(path)
    if kind not in (".txt", ".csv", ".tsv", ".xlsx"):
        return kind in (".textgrid", ".lab")
    lines = head_lines(table_text(path, MAX_TABLE_BYTES, "latin-1"))
    if is_textgrid("".join(lines[:3])) or (kind == ".txt" and is_yolo(lines)):
        return True
    rows, separator = label_rows(lines, path)
    if any(map(is_label_header, rows)):
        return not any(map(is_export_header, rows))  # Polar's summary has a start and a duration too
    rows = [row for row in rows if not row.is_remark and len(row.filled) > 1]
    shapes = ["".join("t" if is_value(cell) else "w" for cell in row.filled) for row in rows]
    if not shapes or any("t" not in shape for shape in shapes):  # nothing, or some other header
        return kind == ".txt" and not shapes
    pattern = "w*tt[tw]?w*|tw" if kind == ".txt" or separator == "\t" else "w*ttw+|w+tt"
    return bool(re.fullmatch(pattern, mode(shapes)))


def write_audacity(path: Path, labels: Iterable[Label]) -> None:
    """A tab or a line break within a text becomes a space, as the format has no quoting."""
    lines = (f"{label.start_s:.6f}\t{label.end_s:.6f}\t{' '.join(label.text.split())}\n" for label in labels)
    write_text(path, "".join(lines))
