"""Which inputs `zoo predict` has, where their predictions go, and whether those are up to date."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zoo.errors import UserError, warn
from zoo.io.files import find_files, format_of, stem_of
from zoo.io.index import INDEX_FILE
from zoo.io.sensors.files import SIGNAL_SUFFIXES
from zoo.runtime.outputs import SUMMARY_SUFFIX, is_prediction, read_summary
from zoo.runtime.predictor import Predictor

MAX_NAME_BYTES = 255 - len(SUMMARY_SUFFIX)
SHORTENED_BYTES = 180


@dataclass(frozen=True, slots=True)
class Job:
    path: Path
    names: tuple[str, ...]  # what its predictions may be called, plainest first; no other job has these


def find_jobs(model: Predictor, inputs: Sequence[Path]) -> list[Job]:
    """One per file, in an order that does not depend on that of `inputs`. Folders keep their layout."""
    if absent := [path for path in inputs if not path.exists()]:
        raise UserError(f"{absent[0]} does not exist.")
    given = {Path(os.path.abspath(path)) for path in inputs}  # noqa: PTH100 (resolve() would rename links)
    folders = [path for path in given if path.is_dir()]
    subfolders = dict.fromkeys(given.difference(folders), "")
    if folders:
        top = os.path.commonpath(folders)
        found = (path for folder in folders for path in model.inputs_in(folder) if not is_prediction(path))
        subfolders |= {
            path: "".join(f"{part}/" for part in path.relative_to(top).parts[:-1]) for path in found
        }
        _note_passed_over(folders, subfolders)
    if not subfolders:
        raise UserError(f"{inputs[0]} holds no files of a kind that this model reads.")

    paths = sorted(subfolders, key=str)
    names: list[list[str]] = [[] for _ in paths]
    wanted: Counter[str] = Counter()  # in lower case, as some file systems ignore it
    for choices in zip(*(_names_for(path, subfolders[path]) for path in paths), strict=True):
        wanted.update(name.casefold() for name in choices)
        for own, name in zip(names, choices, strict=True):
            own += [name] if wanted[name.casefold()] == 1 else []
    return [Job(path, tuple(own)) for path, own in zip(paths, names, strict=True)]


def claim(job: Job, out: Path) -> tuple[str, dict[str, Any]]:
    """The name for a job's predictions, and the summary file that an earlier command left under it.

    A name stays with its input for as long as that exists, whichever inputs a later command is given.
    """
    preferred = _names_for(job.path, "")
    subfolder = job.names[-1].removesuffix(preferred[-1])
    for name in (subfolder + name for name in preferred):
        if (earlier := read_summary(out, name)) and _same_file(earlier["input"], job.path):
            return name, earlier
    for name in job.names:
        earlier = read_summary(out, name)
        if not earlier or not Path(earlier["input"]).exists():
            break
    return name, earlier


def _names_for(path: Path, subfolder: str) -> list[str]:
    stem, unique = stem_of(path), hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    names = (stem, path.name, f"{path.parent.name or '_'}/{stem}", f"{stem}-{unique}")
    return [subfolder + _fitting(name) for name in names]


def _fitting(name: str) -> str:
    """Short enough to take the endings of a prediction's files, and still unlike any other."""
    folder, slash, own = name.rpartition("/")
    if len(encoded := os.fsencode(own)) <= MAX_NAME_BYTES:
        return name
    start = encoded[:SHORTENED_BYTES].decode(errors="ignore")
    return f"{folder}{slash}{start}-{hashlib.sha256(encoded).hexdigest()[:8]}"


def _note_passed_over(folders: Sequence[Path], inputs: Collection[Path]) -> None:
    """Not those that belong to an input: its labels, its notes, the rest of its session, or its results."""
    stems = {path.parent / stem_of(path).casefold() for path in inputs}
    has_sessions = any(path.name.lower().endswith(SIGNAL_SUFFIXES) for path in inputs)
    expected = (INDEX_FILE, SUMMARY_SUFFIX, ".html", *(SIGNAL_SUFFIXES if has_sessions else ()))

    def is_other(path: Path) -> bool:
        name = path.name.casefold()
        beginnings = (path.parent / name[: gap.start()] for gap in re.finditer(r"[._]", name))
        if path in inputs or name.endswith(expected):
            return False
        return stems.isdisjoint(beginnings) and not is_prediction(path)

    if others := {path for folder in folders for path in find_files(folder, [""]) if is_other(path)}:
        kinds = Counter(format_of(path) or "with no extension" for path in sorted(others)).most_common(8)
        warn(
            f"Passed over as no input of this model: {', '.join(f'{n} {kind}' for kind, n in kinds)}, "
            f"such as {min(others)}. To try one, give its own path."
        )


def _same_file(recorded: str, path: Path) -> bool:
    return recorded == str(path) or Path(recorded).resolve() == path.resolve()
