"""Which inputs `zoo predict` has, where their predictions go, and whether those are up to date."""

import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.io.files import stem_of
from zoo.runtime.outputs import is_prediction, read_summary
from zoo.runtime.predictor import Predictor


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
    return [
        subfolder + name
        for name in (stem, path.name, f"{path.parent.name or '_'}/{stem}", f"{stem}-{unique}")
    ]


def _same_file(recorded: str, path: Path) -> bool:
    return recorded == str(path) or Path(recorded).resolve() == path.resolve()
