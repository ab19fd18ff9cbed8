"""Label files: intervals of time with a name. The format is told from the content."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from zoo.errors import UserError
from zoo.io.channels import Reading
from zoo.io.document import Document
from zoo.io.files import write_text
from zoo.io.formats import LABEL_TABLE, SENSOR_TABLE, identify
from zoo.io.limits import MAX_LABEL_ROWS, check_limit

# What follows the recording's stem. Where several lie beside one recording, the earliest here is read.
LABEL_SUFFIXES = (
    *(".txt", ".TextGrid", ".csv", ".tsv", ".lab", ".xlsx"),
    *(".Table.1.selections.txt", ".selections.txt", ".labels.txt", "_labels.txt", "_labels.csv", ".json"),
)


@dataclass(frozen=True, order=True)
class Label:
    """A named stretch of a recording, in seconds from its start."""

    start_s: float
    end_s: float
    text: str
    # Where one table lists the labels of several recordings, these say whose each label is.
    file: str = field(default="", compare=False)
    session: str = field(default="", compare=False)
    subject: str = field(default="", compare=False)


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
    document = Document(path, reading or Reading(), duration_s, classes, known)
    found = identify(document)
    if found.holds != "labels" and found is not SENSOR_TABLE:
        raise UserError(
            f"{path} holds a sensor's signals ({found.name}), and no labels. Give the label file."
        )
    intervals = (LABEL_TABLE if found is SENSOR_TABLE else found).read(document)
    labels = [Label(*interval) for interval in islice(intervals, MAX_LABEL_ROWS + 1)]
    check_limit(path, len(labels), MAX_LABEL_ROWS, "labels")
    if wrong := next((label for label in labels if label.end_s < label.start_s), None):
        raise UserError(
            f"{path}: {wrong.text!r} starts at {wrong.start_s:g} s and ends before that, "
            f"at {wrong.end_s:g} s. "
            "Swap the two, or if the second is a length, give the file a header: start_s, duration_s, label."
        )
    return sorted(labels, key=lambda label: label.start_s)


def holds_labels(path: Path) -> bool:
    """Whether a file looks like labels rather than like a sensor's table. Both can be CSV or TXT."""
    return identify(Document(path)).holds == "labels"


def is_note(path: Path) -> bool:
    """Most JSON beside a recording holds its details, and no labels."""
    return path.suffix.lower() == ".json" and not (path.is_file() and holds_labels(path))


def write_audacity(path: Path, labels: Iterable[Label]) -> None:
    """A tab or a line break within a text becomes a space, as the format has no quoting."""
    lines = (f"{label.start_s:.6f}\t{label.end_s:.6f}\t{' '.join(label.text.split())}\n" for label in labels)
    write_text(path, "".join(lines))
