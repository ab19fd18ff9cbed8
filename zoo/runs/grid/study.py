"""The finished runs under some folders, and the settings that varied between them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.progress import track
from zoo.runs.settings import BOOKKEEPING, as_text, flatten
from zoo.runs.single.folder import RunFolder
from zoo.scoring.direction import higher_is_better
from zoo.tasks.base import unit_of

SEED_KEYS = ("seed", "data.seed")
FOLD_KEYS = ("fold", "split.fold", "split.seed")
DATA_KEY = "data_fingerprint"


@dataclass(frozen=True)
class Run:
    path: Path
    settings: Mapping[str, Any]  # the option of each config group, then the flat config
    typed: Sequence[str]  # the keys that its command set
    metrics: Mapping[str, float]
    simulated: bool

    @classmethod
    def read(cls, path: Path) -> "Run":
        folder = RunFolder.open(path)
        record, config = folder.record(), flatten(folder.config(), BOOKKEEPING)
        overrides = record.get("overrides", {})
        settings = record.get("choices", {}) | overrides | config | {DATA_KEY: record[DATA_KEY][:8]}
        return cls(path, settings, list(overrides), folder.metrics(), record["simulated"])

    def unit_of(self, metric: str) -> str:
        """Empty for counts and shares, and where the metric's name has its unit."""
        try:
            return unit_of(metric, RunFolder(self.path).spec())
        except (UserError, OSError):  # the scores can be compared without it
            return ""

    def at(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(as_text(self.settings.get(key)) for key in keys)


@dataclass(frozen=True)
class Study:
    runs: Sequence[Run]
    axes: Sequence[str]  # without seeds and folds, which are pooled
    notes: Sequence[str]
    direction: str | None = None  # the user's own, for the metric that is compared

    @classmethod
    def read(cls, folders: Sequence[Path]) -> "Study":
        if absent := [folder for folder in folders if not folder.is_dir()]:
            raise UserError(f"{absent[0]} is not a folder. Give the out= of a grid.")
        paths = sorted({record.parent.resolve() for folder in folders for record in folder.rglob("run.json")})
        runs, notes = [], []
        if unfinished := [path for path in paths if not RunFolder(path).finished]:
            notes.append(f"Left out, because they did not finish: {_some(unfinished)}.")
        for path in track([path for path in paths if path not in unfinished], "Reading runs"):
            try:
                runs.append(Run.read(path))
            except (UserError, OSError) as error:
                notes.append(f"Left out: {error}")
        if not runs:
            remedy = " ".join(notes) or "Give the out= of a grid."
            raise UserError(f"{', '.join(map(str, folders))} holds no finished run. {remedy}")
        varied = _varied(runs)
        distinct = [same[0] for same in grouped(runs, varied).values()]
        if copies := [run.path for run in runs if run not in distinct]:
            notes.append(f"Left out, because they repeat another run's settings and seed: {_some(copies)}.")
        if any(run.simulated for run in runs):
            notes.append("Simulated data: these figures say nothing about real recordings.")
        return cls(distinct, [key for key in varied if key not in (*SEED_KEYS, *FOLD_KEYS)], notes)

    def objective(self) -> str:
        objectives = sorted({run.settings["task.objective"] for run in self.runs})
        if len(objectives) > 1:
            raise UserError(f"These runs have different objectives ({', '.join(objectives)}). Give --metric.")
        return objectives[0]

    def higher_is_better(self, metric: str) -> bool:
        """By the user's direction, else by the one that the runs were given, else by the task's."""
        given = {
            run.settings.get("direction") for run in self.runs if run.settings["task.objective"] == metric
        }
        direction = self.direction or (given.pop() if len(given) == 1 else None)
        return higher_is_better(metric, direction, "--direction ")

    def with_unit(self, metric: str) -> str:
        units = {run.unit_of(metric) for run in self.runs if f"test/{metric}" in run.metrics}
        return f"{metric} ({', '.join(sorted(units))})" if any(units) else metric


def grouped(runs: Iterable[Run], keys: Sequence[str]) -> dict[tuple[str, ...], list[Run]]:
    """Runs by their values at `keys`, with numbers in their own order: 8 before 16."""
    groups: dict[tuple[str, ...], list[Run]] = {}
    for run in runs:
        groups.setdefault(run.at(keys), []).append(run)
    return {values: groups[values] for values in sorted(groups, key=lambda each: list(map(_order, each)))}


def _order(text: str) -> tuple[float, str]:
    try:
        return float(text), ""
    except ValueError:
        return float("inf"), text


def _varied(runs: Sequence[Run]) -> list[str]:
    """The typed keys that vary, then any other that tells apart runs which those do not.

    So `frontend` is an axis, and `frontend.trainable`, which follows from it, is none.
    """
    typed = dict.fromkeys(key for run in runs for key in run.typed)
    varied = [key for key in typed if len(grouped(runs, [key])) > 1]
    others = dict.fromkeys(key for run in runs for key in run.settings if key != DATA_KEY)
    for key in ["experiment", "seed", "fold", *others, DATA_KEY]:
        if len({run.at([*varied, key]) for run in runs}) > len({run.at(varied) for run in runs}):
            varied.append(key)
    return varied


def _some(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths[:5]) + (f" and {len(paths) - 5} more" if paths[5:] else "")
