"""YOLO label files: a line of `class x y width height` for each box, as fractions of the clip."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from zoo.errors import UserError
from zoo.io.document import Document
from zoo.io.libraries import library, parsing
from zoo.io.limits import MAX_LABEL_BYTES
from zoo.io.text import as_utf8, read_bytes

NAME_FILES = ("data.yaml", "data.yml", "dataset.yaml", "classes.txt", "obj.names")
LEVELS_UP = 3  # from labels/train/x.txt to the data folder
_BOX = re.compile(r"\s*\d{1,9}(?:[.,]0*)?(?:\s+-?[\d.,]*\d(?:e[-+]?\d+)?){4,5}\s*", re.IGNORECASE)


def is_yolo(document: Document) -> bool:
    """A sensor may write five numbers a line too, but hardly fractions after one that does not count up."""
    if not starts_with_box(document.head) or document.reading.sample_rate or document.reading.time_column:
        return False
    boxes = [line.replace(",", ".").split() for line in document.head if _BOX.fullmatch(line)]
    fractions = sum(all(re.match(r"0|\.|1\.?0*$|1\.00|.*[eE]-", cell) for cell in box[1:5]) for box in boxes)
    is_counter = len(boxes) > 20 and len({box[0] for box in boxes}) == len(boxes)
    return fractions >= sum(line.strip()[:1].isdigit() for line in document.head) / 2 and not is_counter


def starts_with_box(lines: Sequence[str]) -> bool:
    return bool(_BOX.fullmatch(next((line for line in lines if line.strip()[:1] not in ("", "#", "`")), "")))


def read_yolo(document: Document) -> Iterator[tuple[float, float, str]]:
    lines = document.label_text().split("\n")
    return yolo_intervals(lines, document.path, document.duration_s, document.classes)


def yolo_intervals(
    lines: Sequence[str], path: Path, duration_s: float | None, classes: Sequence[str]
) -> Iterator[tuple[float, float, str]]:
    """The data set's own list of class names, where it has one, goes before `classes`."""
    if duration_s is None:
        raise UserError(
            f"{path} holds YOLO boxes, which are fractions of a clip. Put its audio file beside it."
        )
    names = _names_near(path) or dict(enumerate(classes))
    for number, line in enumerate(lines, start=1):
        if line.strip()[:1] in ("", "#", "`"):
            continue
        try:
            index, centre, _, width, _ = (float(cell.replace(",", ".")) for cell in line.split()[:5])
        except ValueError:
            index = centre = width = -1
        if not (_BOX.fullmatch(line) and 0 <= centre <= 1 and 0 <= width <= 1.001):
            raise UserError(
                f"{path}, line {number}: {line.strip()[:80]!r} is no YOLO box. "
                "Write class, x, y, width and height, the last four as fractions from 0 to 1."
            )
        start, end = max(centre - width / 2, 0), min(centre + width / 2, 1)
        yield start * duration_s, end * duration_s, names.get(int(index), f"{index:.0f}")


def _names_near(path: Path) -> dict[int, str]:
    files = (folder / name for folder in path.absolute().parents[:LEVELS_UP] for name in NAME_FILES)
    return next(
        (names for file in files if file.is_file() and (names := _names(file, file.stat().st_mtime_ns))), {}
    )


@lru_cache(maxsize=16)
def _names(path: Path, modified_ns: int) -> dict[int, str]:
    text = as_utf8(read_bytes(path, MAX_LABEL_BYTES), path).decode()
    if path.suffix not in (".yaml", ".yml"):
        return dict(enumerate(line.strip() for line in text.splitlines() if line.strip()))
    with parsing(path, "YAML with a list of names"):
        yaml = library("yaml", path)
        names = (yaml.load(text, yaml.BaseLoader) or {}).get("names", [])  # all text: `no` is a name too
        numbered = names.items() if isinstance(names, dict) else enumerate(names)
        return {int(index): name.strip() for index, name in numbered}
