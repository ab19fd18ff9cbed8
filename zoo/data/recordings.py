"""Which recordings a data folder holds, and whose they are."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from zoo.data.companions import MEDIA_FOLDERS, Pairing
from zoo.errors import UserError, warn
from zoo.io.audio.files import VIDEO_SUFFIXES
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE, column_name, missing_columns, number_in, read_index
from zoo.io.names import plain
from zoo.runtime.outputs import is_prediction, is_proposal

BACKGROUND = "background"  # the condition of a background sound, which has no subject
NEGATIVE = "negative"  # the condition of a subject's recording without events, such as speech
PART_NAMES = {"train": "train", "training": "train", "test": "test", "testing": "test"}
PART_NAMES |= dict.fromkeys(["val", "valid", "validation"], "val")


@dataclass(frozen=True)
class Span:
    """A stretch of a recording that was labelled, and its row of recordings.csv."""

    start_s: float
    end_s: float
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Roots:
    """Several data folders as one. Their subjects are different people, unless `same_subjects` is set."""

    paths: tuple[Path, ...]
    same_subjects: bool = False

    def __str__(self) -> str:
        return " and ".join(map(str, self.paths))

    @property
    def names(self) -> list[str]:
        """The shortest endings of the paths that tell them apart."""
        parts = [path.resolve().parts for path in self.paths]
        for length in range(1, max(map(len, parts))):
            if len({own[-length:] for own in parts}) == len(parts):
                return ["-".join(own[1:][-length:]) for own in parts]
        raise UserError(f"data.root names a folder twice: {self}. Give each once.")


def folders_of(root: Path | Roots) -> tuple[Path, ...]:
    return root.paths if isinstance(root, Roots) else (root,)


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
    # What was labelled, by start_s and end_s there. None means all of it.
    spans: tuple[Span, ...] = field(default=(), kw_only=True)

    @property
    def proposed(self) -> bool:
        """Whether its labels are a model's, which nobody has checked."""
        return self.labels is not None and is_proposal(self.labels)

    @property
    def files(self) -> list[Path]:
        return [self.path, *([self.labels] if self.labels else []), *self.companions]


def find_recordings(
    root: Path | Roots,
    endings: Collection[str],
    label_endings: Collection[str] = (),
    *,
    with_spans: bool = False,
) -> list[Recording]:
    """The rows of `recordings.csv`, or else each file with one of `endings`, in a subfolder per subject.

    Args:
        root: A data folder, or the several of a `ZooData`.
        endings: Those of the recordings' names, such as ".wav".
        label_endings: A label file has its recording's name, with one of these in place of the ending.
        with_spans: Whether the caller heeds `Recording.spans`. If not, their use is warned of or refused.
    """
    if isinstance(root, Roots):
        return [
            _within(name, recording, root.same_subjects)
            for name, folder in zip(root.names, root.paths, strict=True)
            for recording in find_recordings(folder, endings, label_endings, with_spans=with_spans)
        ]
    if not root.is_dir():
        raise UserError(f"data.root: {root} is not a folder.")
    recordings, problems = survey_recordings(root, endings, label_endings)
    if problems:
        more = f" `zoo inspect` on the folder lists {len(problems) - 1} more." if len(problems) > 1 else ""
        raise UserError(problems[0] + more)
    if not recordings:
        raise UserError(f"{root} holds no recordings: no file ends in {', '.join(endings)}. Check data.root.")
    if not with_spans and any(recording.spans for recording in recordings):
        message = f"{root / INDEX_FILE} has start_s and end_s, but this recipe uses whole recordings."
        if any(len(recording.spans) > 1 for recording in recordings):
            raise UserError(f"{message} Give each file one row, or use one of the sensor_ recipes.")
        warn(message)
    return recordings


def _within(folder: str, recording: Recording, same_subjects: bool) -> Recording:
    subject = recording.subject if same_subjects or not recording.subject else f"{folder}:{recording.subject}"
    return replace(recording, name=f"{folder}/{recording.name}", subject=subject)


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
    listed: dict[Path, tuple[int, Recording]] = {}
    for line, row in zip(table.index, table.to_dict("records"), strict=True):
        found = _from_row(row, pairing)
        if isinstance(found, Recording):
            first_line, first = listed.get(path := found.path.resolve(), (line, None))
            if isinstance(found := _joined(first, found, first_line) if first else found, Recording):
                listed[path] = (first_line, found)
        if isinstance(found, str):
            yield f"{index}, line {line}: {found}"
    yield from (recording for _, recording in listed.values())


def _joined(first: Recording, later: Recording, first_line: int) -> Recording | str:
    """A file has several rows only if each gives a span of it."""
    if not (first.spans and later.spans):
        return f"{later.name} is listed twice, also in line {first_line}. Remove one row."
    for key in ("subject", "labels", "split"):
        if plain(getattr(first, key)) != plain(getattr(later, key)):
            return f"{later.name} has another {key} in line {first_line}. A file's rows must agree on it."
    return replace(first, spans=(*first.spans, *later.spans))


def _spans_of(row: dict[str, str]) -> tuple[Span, ...] | str:
    """An empty start is the recording's start, and an empty end is its end."""
    start, end = (row.get(key, "").strip() for key in ("start_s", "end_s"))
    with suppress(ValueError):
        if (span := Span(number_in(start or "-inf"), number_in(end or "inf"), row)).start_s < span.end_s:
            return (span,) if start or end else ()
    return f"start_s is {start!r} and end_s is {end!r}. Give seconds, with the end after the start."


def _from_row(row: dict[str, str], pairing: Pairing) -> Recording | str:
    if not row["file"] or not row["subject"]:
        return "fill in both file and subject."
    path, labels = (pairing.locate(row[column]) if row.get(column) else None for column in ("file", "labels"))
    if path is None or (row.get("labels") and labels is None):
        return f"{row['labels' if path else 'file']} does not exist. Paths start at {pairing.root}."
    split = plain(row.get("split", "")).rstrip(".")
    if split and split not in PART_NAMES:
        return f"split is {row['split']!r}. Write train, val or test."
    if isinstance(spans := _spans_of(row), str):
        return spans
    return Recording(
        (path.relative_to(pairing.root) if path.is_relative_to(pairing.root) else path).as_posix(),
        path,
        row["subject"],
        labels or pairing.labels_of(path),
        row.get("condition", ""),
        PART_NAMES.get(split, ""),
        pairing.companions_of(path),
        row,
        spans=spans,
    )


def _with_one_spelling(recordings: list[Recording], root: Path) -> list[Recording]:
    """`P01` and `p01` as two subjects would put one of them on both sides of a split."""
    firsts: dict[str, str] = {}
    for subject in dict.fromkeys(recording.subject for recording in recordings):
        if (first := firsts.setdefault(plain(subject), subject)) != subject:
            warn(f"{root}: {first!r} and {subject!r} are read as one subject. If they are two, rename one.")
    return [replace(recording, subject=firsts[plain(recording.subject)]) for recording in recordings]
