"""Finished runs, and the settings that varied between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from zoo.errors import UserError
from zoo.progress import track
from zoo.runs.grid.folder import PRUNED_FILE
from zoo.runs.grid.reading import DATA_KEY, EVALUATION_KEY, Run, find_results
from zoo.runs.single.folder import RunFolder
from zoo.scoring.direction import higher_is_better

SEED_KEYS = ("seed", "data.seed")
FOLD_KEYS = ("fold", "split.fold", "split.seed")
DATASET_KEYS = (EVALUATION_KEY, "data.root", "data.target")  # scores on two of these cannot be compared


def read_runs(folders: Sequence[Path]) -> tuple[list[Run], list[str]]:
    """The finished ones, and notes on what was left out."""
    found, runs, notes = find_results(folders), [], []
    unfinished = {path for path in found.runs if not RunFolder(path).finished}
    if pruned := sorted(path for path in unfinished if (path / PRUNED_FILE).exists()):
        notes.append(f"Left out, because a search stopped them in their first epochs: {_some(pruned)}.")
    if cut := sorted(unfinished.difference(pruned)):
        notes.append(f"Left out, because they did not finish: {_some(cut)}.")
    if found.within_runs:
        pattern = f"GRID/*/{found.within_runs[0].name}"
        notes.append(f"Some runs hold evaluations. To compare those, name them, as in {pattern}.")
    readers = {path: Run.read for path in found.runs if path not in unfinished}
    readers |= dict.fromkeys(found.evaluations, Run.read_evaluation)
    for path, read in track(readers.items(), "Reading runs"):
        try:
            runs.append(read(path))
        except (UserError, OSError) as error:
            notes.append(f"Left out: {error}")
    if not runs:
        remedy = " ".join(notes) or "Give the out= of a grid."
        raise UserError(f"{', '.join(map(str, folders))} holds no finished run. {remedy}")
    return runs, notes


@dataclass(frozen=True)
class Study:
    runs: Sequence[Run]
    axes: Sequence[str]  # without seeds and folds, which are pooled
    notes: Sequence[str]
    direction: str | None = None  # the user's own, for the metric that is compared
    dataset_axes: Sequence[str] = ()  # those of the axes that tell data sets apart

    @classmethod
    def read(cls, folders: Sequence[Path]) -> "Study":
        return cls.of(*read_runs(folders))

    @classmethod
    def of(cls, runs: Sequence[Run], notes: Sequence[str] = ()) -> "Study":
        notes, datasets = list(notes), _dataset_keys(runs)
        varied = _varied(runs, datasets)
        alike = grouped(runs, varied).values()
        if copies := [run.path for same in alike for run in same[1:]]:
            notes.append(f"Left out, because they repeat another run's settings and seed: {_some(copies)}.")
        axes = [key for key in varied if key not in (*SEED_KEYS, *FOLD_KEYS)]
        settings = list(grouped([same[0] for same in alike], axes).values())
        most = max(map(len, settings))
        # A mean over their first folds is not comparable with a mean over all.
        stopped = [own for own in settings if len(own) < most and any(run.pruned for run in own)]
        if paths := {run.path: None for own in stopped for run in own}:
            notes.append(f"Left out, because a search stopped their settings early: {_some(list(paths))}.")
        if any(run.simulated for run in runs):
            notes.append("Simulated data: these figures say nothing about real recordings.")
        kept = [same[0] for same in alike if same[0].path not in paths]
        return cls(kept, axes, notes, dataset_axes=[key for key in axes if key in (*datasets, DATA_KEY)])

    def datasets(self) -> dict[str, "Study"]:
        """The runs of each data set, by its name. A lone one has no name."""
        return {
            described(self.dataset_axes, values): replace(self, runs=runs)
            for values, runs in grouped(self.runs, self.dataset_axes).items()
        }

    @property
    def setting_axes(self) -> list[str]:
        return [axis for axis in self.axes if axis not in self.dataset_axes]

    def objective(self) -> str:
        objectives = sorted({run.settings["task.objective"] for run in self.runs} - {None})
        if not objectives:
            raise UserError("These evaluations do not name their objective. Give --metric.")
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
        scored = [run for run in self.runs if f"test/{metric}" in run.metrics]
        kinds = grouped(scored, ["task._target_", "data.target", "data.unit"]).values()
        units = {alike[0].unit_of(metric) for alike in kinds}
        return f"{metric} ({', '.join(sorted(units))})" if any(units) else metric


def grouped(runs: Iterable[Run], keys: Sequence[str]) -> dict[tuple[str, ...], list[Run]]:
    """Runs by their values at `keys`, with numbers in their own order: 8 before 16."""
    groups: dict[tuple[str, ...], list[Run]] = {}
    for run in runs:
        groups.setdefault(run.at(keys), []).append(run)
    return {values: groups[values] for values in sorted(groups, key=lambda each: list(map(_order, each)))}


def described(keys: Sequence[str], values: Sequence[str]) -> str:
    """As one would type it, without the keys that are not set."""
    return " ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True) if value != "null") or (
        " ".join(f"{key}=null" for key in keys)
    )


def _order(text: str) -> tuple[float, str]:
    try:
        return float(text), ""
    except ValueError:
        return float("inf"), text


def _dataset_keys(runs: Sequence[Run]) -> list[str]:
    """Simulated data has no root, and goes by the name of its config."""
    keys = [key for key in DATASET_KEYS if len(grouped(runs, [key])) > 1]
    rootless = [run for run in runs if not run.settings.get("data.root")]
    return [*keys, "data"] if len(grouped(rootless, ["data"])) > 1 else keys


def _varied(runs: Sequence[Run], first: Sequence[str] = ()) -> list[str]:
    """The `first` and the typed keys that vary, then any other that tells apart runs which those do not.

    So `frontend` is an axis, and `frontend.trainable`, which follows from it, is none.
    """

    def differs(key: str) -> bool:
        value = runs[0].settings.get(key)
        return any(run.settings.get(key) != value for run in runs)

    typed = dict.fromkeys([*first, *(key for run in runs for key in run.typed)])
    varied = [key for key in typed if differs(key) and len(grouped(runs, [key])) > 1]
    others = dict.fromkeys(key for run in runs for key in run.settings if key != DATA_KEY)
    groups = list(grouped(runs, varied).values())
    for key in filter(differs, ["experiment", "seed", "fold", *others, DATA_KEY]):
        groups = [group for group in groups if len(group) > 1]
        if len(finer := [part for group in groups for part in grouped(group, [key]).values()]) > len(groups):
            varied, groups = [*varied, key], finer
    return varied


def _some(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths[:5]) + (f" and {len(paths) - 5} more" if paths[5:] else "")
