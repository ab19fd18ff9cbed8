"""Which recordings a data folder holds, and whose they are."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from zoo.errors import UserError
from zoo.io.files import find_files, stem_of
from zoo.io.tables import read_table

INDEX_FILE = "recordings.csv"
PART_NAMES = {"train": "train", "val": "val", "valid": "val", "validation": "val", "test": "test"}


@dataclass(frozen=True)
class Recording:
    name: str  # its path within the data folder
    path: Path
    subject: str  # empty where the data names no subjects
    labels: Path | None = None
    condition: str = ""
    split: str = ""  # train, val or test, where the data fixes it
    companions: tuple[Path, ...] = ()  # further files that belong to it, such as other sensors
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)  # its row of recordings.csv

    @property
    def files(self) -> list[Path]:
        return [self.path, *([self.labels] if self.labels else []), *self.companions]


def find_recordings(
    root: Path, endings: Collection[str], label_endings: Collection[str] = ()
) -> list[Recording]:
    """The rows of `recordings.csv`, or else each file with one of `endings`, a subfolder per subject.

    A label file has its recording's name, with one of `label_endings` in place of the ending.
    """
    if not root.is_dir():
        raise UserError(f"data.root: {root} is not a folder.")
    labels_of = _LabelFinder(endings, label_endings)
    if (root / INDEX_FILE).is_file():
        recordings = _from_index(root, labels_of)
    else:
        recordings = [_from_path(root, path, labels_of) for path in find_files(root, endings)]
    if not recordings:
        raise UserError(f"{root} holds no recordings: no file ends in {', '.join(endings)}. Check data.root.")
    return recordings


class _LabelFinder:
    def __init__(self, endings: Collection[str], label_endings: Collection[str]) -> None:
        self.endings, self.label_endings = endings, label_endings
        self.listing = cache(lambda folder: {path.name.lower(): path for path in folder.glob("*")})

    def __call__(self, path: Path, folder: Path | None = None) -> Path | None:
        name = path.name.lower()
        stems = [
            name.removesuffix(ending.lower()) for ending in self.endings if name.endswith(ending.lower())
        ]
        stem = min(stems, key=len, default=stem_of(path).lower())
        beside = self.listing(folder or path.parent)
        return next((beside[n] for end in self.label_endings if (n := stem + end.lower()) in beside), None)


def _from_path(root: Path, path: Path, labels_of: _LabelFinder) -> Recording:
    name = path.relative_to(root).as_posix()
    folders = name.split("/")[:-1]
    if not folders:
        raise UserError(
            f"{path} belongs to no subject. Move it to a subfolder per subject, or add {INDEX_FILE}."
        )
    # The YOLO layout: images/train, train/images or plain train, with labels/ in place of images/.
    first = next((folder for folder in folders if folder.lower() not in ("images", "audio")), "")
    if first.lower() in PART_NAMES:
        mirror = root.joinpath(*("labels" if f.lower() in ("images", "audio") else f for f in folders))
        return Recording(
            name, path, "", labels_of(path, mirror) or labels_of(path), split=PART_NAMES[first.lower()]
        )
    return Recording(name, path, folders[0], labels_of(path))


def _from_index(root: Path, labels_of: _LabelFinder) -> list[Recording]:
    index = root / INDEX_FILE
    table = read_table(index, as_text=True).rename(columns=str.lower)
    if missing := {"file", "subject"} - set(table.columns):
        raise UserError(f"{index} needs a column named {' and '.join(sorted(missing))}.")
    recordings: dict[str, Recording] = {}
    for number, cells in enumerate(table.to_dict("records"), start=1):
        row = {column: cell.strip() for column, cell in cells.items()}
        place = f"{index}, row {number}"
        name, labels_name = (row.get(column, "").replace("\\", "/") for column in ("file", "labels"))
        path, split = root / name, row.get("split", "").lower()
        labels = root / labels_name if labels_name else labels_of(path)
        if not name or not row["subject"]:
            raise UserError(f"{place}: fill in both file and subject.")
        if absent := [file for file in (path, labels) if file and not file.exists()]:
            raise UserError(f"{place}: {absent[0]} does not exist. Paths start at {root}.")
        if split and split not in PART_NAMES:
            raise UserError(f"{place}: split is {row['split']!r}. Write train, val or test.")
        if name in recordings:
            raise UserError(f"{place}: {name} is listed twice. Remove one row.")
        recordings[name] = Recording(
            name,
            path,
            row["subject"],
            labels,
            row.get("condition", ""),
            PART_NAMES.get(split, ""),
            columns=row,
        )
    return list(recordings.values())
