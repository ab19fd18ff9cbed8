"""A grid's folder: where each job goes, and how it ended."""

import shutil
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from zoo.errors import UserError
from zoo.io.files import read_json, write_json, write_text
from zoo.runs.grid.halving import Trial
from zoo.runs.settings import folder_name
from zoo.runs.single.folder import RunFolder

PRUNED_FILE = "pruned.txt"

# Skipped had finished before. Refused is a mistake that the user can mend.
Status = Literal["trained", "skipped", "over budget", "pruned", "refused", "crashed"]


@dataclass(frozen=True)
class JobResult:
    number: int
    name: str
    status: Status
    scores: Mapping[str, float] = field(default_factory=dict)  # the objective, on validation and test
    error: str = ""
    costs: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    """One launch of a grid. Its jobs may run on other machines, so they report through the folder."""

    folder: Path
    axes: Sequence[str]
    launch: str = field(default_factory=lambda: uuid.uuid4().hex[:12])

    def job_name(self, overrides: Mapping[str, str]) -> str:
        """Seed and fold count even where they are fixed, because grids grow by another of those."""
        keys = (*self.axes, "seed", "fold")
        return folder_name({key: overrides[key] for key in keys if key in overrides}) or "job"

    def job_folder(self, name: str, settings_digest: str) -> Path:
        """`name`, unless the job ran under another one, before the grid gained or lost an axis."""
        if not RunFolder(self.folder / name).started:
            for record in sorted(self.folder.glob("*/run.json")):
                if RunFolder(record.parent).settings_digest() == settings_digest:
                    return record.parent
        return self.folder / name

    def open(self) -> None:
        if RunFolder(self.folder).started:
            raise UserError(f"{self.folder} holds a single run. Choose another out= for the grid.")
        self._reports.mkdir(parents=True)

    def report(self, result: JobResult) -> None:
        write_json(self._reports / f"{result.number}.json", asdict(result))

    def report_trial(self, number: int, trial: Trial) -> None:
        write_json(self._reports / f"trial-{number}.json", asdict(trial))

    def trials_before(self, number: int) -> list[Trial]:
        """Of this launch. A setting that was proposed again counts once."""
        paths = (self._reports / f"trial-{earlier}.json" for earlier in range(number))
        stored = {each["name"]: each for each in map(read_json, filter(Path.is_file, paths))}
        return [
            Trial(**each | {"rungs": {int(rung): score for rung, score in each["rungs"].items()}})
            for each in stored.values()
        ]

    def mark_pruned(self, name: str) -> None:
        """So that a comparison does not take a few folds for all of them."""
        write_text(self.folder / name / PRUNED_FILE, "A search stopped this setting, on validation scores.\n")

    def close(self) -> list[JobResult]:
        results = [JobResult(**read_json(path)) for path in self._reports.glob("[0-9]*.json")]
        shutil.rmtree(self._reports, ignore_errors=True)
        with suppress(OSError):
            self.folder.rmdir()  # if nothing was ever launched
        return sorted(results, key=lambda result: result.number)

    @property
    def _reports(self) -> Path:
        return self.folder / f".launch-{self.launch}"
