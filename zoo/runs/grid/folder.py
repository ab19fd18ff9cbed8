"""A grid's folder: where each job goes, and how it ended."""

import shutil
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from zoo.errors import UserError
from zoo.io.files import read_json, write_json
from zoo.runs.settings import folder_name
from zoo.runs.single.folder import RunFolder


@dataclass(frozen=True)
class JobResult:
    number: int
    name: str
    status: Literal["trained", "skipped", "refused", "crashed"]  # refused is a mistake that the user can mend
    scores: Mapping[str, float] = field(default_factory=dict)  # the objective, on validation and test
    error: str = ""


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

    def close(self) -> list[JobResult]:
        results = [JobResult(**read_json(path)) for path in self._reports.glob("[0-9]*.json")]
        shutil.rmtree(self._reports, ignore_errors=True)
        with suppress(OSError):
            self.folder.rmdir()  # if nothing was ever launched
        return sorted(results, key=lambda result: result.number)

    @property
    def _reports(self) -> Path:
        return self.folder / f".launch-{self.launch}"
