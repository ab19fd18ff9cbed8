"""Which inputs `zoo predict` has, where their predictions go, and whether those are up to date."""

import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.io.files import read_json, stem_of
from zoo.runtime.prediction import SUMMARY_SUFFIX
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
        found = (path for folder in folders for path in model.inputs_in(folder) if not _is_prediction(path))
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
        if (earlier := _read_summary(out, name)) and _same_file(earlier["input"], job.path):
            return name, earlier
    for name in job.names:
        earlier = _read_summary(out, name)
        if not earlier or not Path(earlier["input"]).exists():
            break
    return name, earlier


def _names_for(path: Path, subfolder: str) -> list[str]:
    stem, unique = stem_of(path), hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    return [
        subfolder + name
        for name in (stem, path.name, f"{path.parent.name or '_'}/{stem}", f"{stem}-{unique}")
    ]


def _read_summary(out: Path, name: str) -> dict[str, Any]:
    """Empty if it is missing or damaged, so that the input is predicted again."""
    try:
        content = read_json(out / f"{name}{SUMMARY_SUFFIX}")
    except (OSError, UserError):
        return {}
    kinds = {"input": str, "files": list, "summary": dict}
    whole = isinstance(content, dict) and all(
        isinstance(content.get(key), kind) for key, kind in kinds.items()
    )
    return content if whole else {}


def _same_file(recorded: str, path: Path) -> bool:
    return recorded == str(path) or Path(recorded).resolve() == path.resolve()


def _is_prediction(path: Path) -> bool:
    """Tables that an earlier command wrote among the inputs look like sensor files."""
    if path.suffix != ".csv":
        return False
    return path.name in _read_summary(path.parent, path.name.rsplit(".", 2)[0]).get("files", ())
