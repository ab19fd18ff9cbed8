"""Label files: intervals of time with a name."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from zoo.errors import UserError
from zoo.io.files import write_text

LABEL_SUFFIXES = (".txt",)


@dataclass(frozen=True, order=True)
class Label:
    start_s: float
    end_s: float
    text: str


def read_labels(path: Path, duration_s: float | None = None, classes: Sequence[str] = ()) -> list[Label]:
    """An Audacity track or YOLO boxes, sorted by time. Boxes need the clip's length and the class names."""
    labels = []
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), start=1):
        if not line.strip() or line.startswith("\\"):
            continue
        try:
            if "\t" not in line and len(line.split()) == 5 and duration_s is not None:
                index, centre, _, width, _ = line.split()
                middle_s, half_s = float(centre) * duration_s, float(width) * duration_s / 2
                labels.append(Label(middle_s - half_s, middle_s + half_s, classes[int(index)]))
            else:
                start, end, *text = line.split("\t")
                labels.append(
                    Label(float(start.replace(",", ".")), float(end.replace(",", ".")), "".join(text))
                )
        except (ValueError, IndexError) as error:
            raise UserError(f"{path}, line {number}: expected start, end and label, got {line!r}.") from error
    return sorted(labels)


def write_audacity(path: Path, labels: Iterable[Label]) -> None:
    write_text(path, "".join(f"{label.start_s:.6f}\t{label.end_s:.6f}\t{label.text}\n" for label in labels))
