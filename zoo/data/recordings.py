"""Which recordings a data folder holds, and whose they are."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from zoo.data.companions import MEDIA_FOLDERS, Pairing
from zoo.errors import UserError, warn
from zoo.io.audio.files import VIDEO_SUFFIXES
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE, column_name, missing_columns, read_index
from zoo.io.names import plain
from zoo.runtime.outputs import is_prediction, is_proposal

BACKGROUND = "background"  # the condition of a background sound, which has no subject
NEGATIVE = "negative"  # the condition of a subject's recording without events, such as speech
PART_NAMES = {"train": "train", "training": "train", "test": "test", "testing": "test"}
PART_NAMES |= dict.fromkeys(["val", "valid", "validation"], "val")


@dataclass(frozen=True)
class Recording:
    """One recording of a data folder, with its subject and its other files."""

    name: str  # its path within the data folder
    path: Path
    subject: str  # empty where the data names no subjects
    labels: Path | None = None
    condition: str = ""
    split: str = ""  # train, val or test, where the data fixes it
    companions: tuple[Path, ...] = ()  # further files that belong to it, such as other sensors
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)  # its row of recordings.csv

    @property
    def proposed(self) -> bool:
        """Whether its labels are a model's, which nobody has checked."""
        return self.labels is not None and is_proposal(self.labels)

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
    recordings, problems = survey_recordings(root, endings, label_endings)
    if problems:
        more = f" `zoo inspect` on the folder lists {len(problems) - 1} more." if len(problems) > 1 else ""
        raise UserError(problems[0] + more)
    if not recordings:
        raise UserError(f"{root} holds no recordings: no file ends in {', '.join(endings)}. Check data.root.")
    return recordings


def survey_recordings(
    root: Path, endings: Collection[str], label_endings: Collection[str] = ()
) -> tuple[list[Recording], list[str]]:
    """The recordings that can be told, and a message for each that cannot."""
    pairing = Pairing(root, endings, label_endings)
    if index := pairing.locate(INDEX_FILE):
        found = list(_from_index(index, pairing))
    else:
        paths = (path for path in find_files(root, endings) if not is_prediction(path))
        paths = (path for path in paths if not pairing.is_label_file(path))
        found = [_from_path(path, pairing) for path in _without_films([*paths], pairing)]
    recordings = [each for each in found if isinstance(each, Recording)]
    return _with_one_spelling(recordings, root), [each for each in found if isinstance(each, str)]


def _without_films(paths: list[Path], pairing: Pairing) -> Iterator[Path]:
    """A video that has no labels of its own only documents the recordings."""
    sounds = {path.with_suffix("") for path in paths if path.suffix.lower() not in VIDEO_SUFFIXES}
    for path in paths:
        is_film = sounds and path.suffix.lower() in VIDEO_SUFFIXES and pairing.label_endings
        if is_film and (path.with_suffix("") in sounds or not pairing.labels_of(path)):
            warn(f"{path} is not used, as it has no labels of its own. To use it, give it a label file.")
        else:
            yield path


def _from_path(path: Path, pairing: Pairing) -> Recording | str:
    name = path.relative_to(pairing.root).as_posix()
    # The YOLO layout has images/train, train/images or plain train where a subject's folder would be.
    folder = next((part for part in name.split("/")[:-1] if part.lower() not in MEDIA_FOLDERS), "")
    if not folder:
        return f"{path} belongs to no subject. Move it to a subfolder per subject, or add {INDEX_FILE}."
    split = PART_NAMES.get(folder.lower(), "")
    labels, companions = pairing.labels_of(path), pairing.companions_of(path)
    return Recording(name, path, "" if split else folder, labels, split=split, companions=companions)


def _from_index(index: Path, pairing: Pairing) -> Iterator[Recording | str]:
    known = [name for path in find_files(pairing.root, pairing.endings) for name in path.parts[-2:]]
    table = read_index(index, known).rename(columns=column_name)
    if missing := missing_columns(table.columns):
        yield f"{index} needs a column named {' and '.join(missing)}. It has {', '.join(table)}."
        return
    if table.columns.has_duplicates:
        yield f"{index} has two columns for {table.columns[table.columns.duplicated()][0]}. Rename one."
        return
    lines: dict[Path, int] = {}
    for line, row in zip(table.index, table.to_dict("records"), strict=True):
        found = _from_row(row, pairing)
        if isinstance(found, Recording) and lines.setdefault(found.path.resolve(), line) != line:
            found = (
                f"{found.name} is listed twice, also in line {lines[found.path.resolve()]}. Remove one row."
            )
        yield found if isinstance(found, Recording) else f"{index}, line {line}: {found}"


def _from_row(row: dict[str, str], pairing: Pairing) -> Recording | str:
    if not row["file"] or not row["subject"]:
        return "fill in both file and subject."
    path, labels = (pairing.locate(row[column]) if row.get(column) else None for column in ("file", "labels"))
    if path is None or (row.get("labels") and labels is None):
        return f"{row['labels' if path else 'file']} does not exist. Paths start at {pairing.root}."
    split = plain(row.get("split", "")).rstrip(".")
    if split and split not in PART_NAMES:
        return f"split is {row['split']!r}. Write train, val or test."
    return Recording(
        (path.relative_to(pairing.root) if path.is_relative_to(pairing.root) else path).as_posix(),
        path,
        row["subject"],
        labels or pairing.labels_of(path),
        row.get("condition", ""),
        PART_NAMES.get(split, ""),
        pairing.companions_of(path),
        row,
    )


def _with_one_spelling(recordings: list[Recording], root: Path) -> list[Recording]:
    """`P01` and `p01` as two subjects would put one of them on both sides of a split."""
    firsts: dict[str, str] = {}
    for subject in dict.fromkeys(recording.subject for recording in recordings):
        if (first := firsts.setdefault(plain(subject), subject)) != subject:
            warn(f"{root}: {first!r} and {subject!r} are read as one subject. If they are two, rename one.")
    return [replace(recording, subject=firsts[plain(recording.subject)]) for recording in recordings]
