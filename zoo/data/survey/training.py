"""Makes a training warn of the same problems as `zoo inspect`."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from zoo.data.cache import cached_array
from zoo.data.module import ZooData
from zoo.data.recordings import folders_of
from zoo.errors import warn
from zoo.io.files import find_files

SURVEYS = {  # only the chosen one is imported, so no task's data brings in another's
    "audio": "zoo.data.survey.audio:survey_audio",
    "signals": "zoo.data.survey.sensors:survey_signals",
}


@contextmanager
def with_findings(kind: str, data: ZooData, **options: Any) -> Iterator[None]:
    """Wraps the reading of a data folder, and then warns of the problems that the reading did not."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    finally:
        for each in caught:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    said = {str(each.message) for each in caught}
    for folder in () if data.simulated else folders_of(data.root):
        for message in _findings(kind, folder, options):
            if message not in said:
                warn(message)


def _findings(kind: str, root: Path, options: Mapping[str, Any]) -> list[str]:
    """Kept until a file changes, as a grid would read every recording again for each of its runs."""

    def messages() -> np.ndarray:
        problems = resolve_name(SURVEYS[kind])(root, **options).problems
        found = dict.fromkeys(problem.message for problem in problems if not problem.unreadable)
        return np.array(["", *found])  # an empty array cannot be mapped

    states = {str(path): path.stat() for path in find_files(root, [""]) if path.exists()}
    files = [(name, state.st_size, state.st_mtime_ns) for name, state in states.items()]
    return cached_array("surveys", [kind, files, options], messages)[1:].tolist()
