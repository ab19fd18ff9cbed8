"""Finding the results under some folders: trainings, and the folders of `zoo evaluate`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.moved import with_current_targets
from zoo.runs.grid.folder import PRUNED_FILE
from zoo.runs.settings import BOOKKEEPING, as_text, flatten
from zoo.runs.single.folder import QUICK_YAML, RunFolder
from zoo.tasks.base import unit_of

DATA_KEY = "data_fingerprint"
EVALUATION_FILE = "evaluation.json"
EVALUATION_KEY = "evaluation"  # a setting that only evaluations have
REPORT = "report.html"


@dataclass(frozen=True)
class Run:
    path: Path
    settings: Mapping[str, Any]  # the option of each config group, then the flat config
    typed: Sequence[str]  # the keys that its command set
    metrics: Mapping[str, float]
    simulated: bool
    report: str | None = None  # its address, if that is not report.html in `path`
    model: str | None = None  # what `zoo export run=` takes, if that is not `path`
    pruned: bool = False  # a search stopped its setting

    @classmethod
    def read(cls, path: Path) -> "Run":
        folder = RunFolder.open(path)
        record = folder.record()
        overrides = record.get("overrides", {})
        settings = record.get("choices", {}) | overrides | _config(path) | {DATA_KEY: record[DATA_KEY][:8]}
        pruned = (path / PRUNED_FILE).exists()
        return cls(path, settings, list(overrides), folder.metrics(), record["simulated"], pruned=pruned)

    @classmethod
    def read_evaluation(cls, path: Path) -> "Run":
        """With the settings and costs of the run that was scored, if that is still there."""
        metrics = RunFolder(path).metrics()
        if (path / EVALUATION_FILE).is_file():
            record = read_json(path / EVALUATION_FILE)
        else:  # an earlier release left only the folder's name and place
            record = {"model": path.name, "run": "..", "data": {}, DATA_KEY: "", "simulated": False}
        try:
            settings = {"task.objective": record.get("objective"), "model_name": record["model"]}
            scored = {f"data.{key}": value for key, value in record["data"].items()}
            own = scored | {DATA_KEY: record[DATA_KEY][:8], EVALUATION_KEY: True}
            trained, simulated = (path / (record["run"] or "")).resolve(), record["simulated"]
        except (AttributeError, KeyError, TypeError) as error:
            raise UserError(f"{path / EVALUATION_FILE} is damaged. Evaluate again.") from error
        if not RunFolder(trained).started:
            return cls(path, settings | own, ["model_name", *scored], metrics, simulated)
        run = cls.read(trained)
        typed = [*run.typed, *scored]
        if scored:  # on the same recordings, models that learned from other data are rivals
            own["trained_on"] = run.settings.get("data.root")
            typed.append("trained_on")
        own["folder" if record[DATA_KEY] else EVALUATION_KEY] = path.name
        costs = {key: value for key, value in run.metrics.items() if key.startswith("cost/")}
        return cls(path, {**run.settings, **own}, typed, metrics | costs, simulated, model=str(trained))

    @property
    def is_debug(self) -> bool:
        return bool(self.settings.get("debug"))

    @property
    def is_evaluation(self) -> bool:
        return EVALUATION_KEY in self.settings

    def unit_of(self, metric: str) -> str:
        """Empty for counts and shares, and where the metric's name has its unit."""
        try:
            return unit_of(metric, RunFolder(Path(self.model or self.path)).spec())
        except (UserError, OSError):  # the scores can be compared without it
            return ""

    def at(self, keys: Sequence[str]) -> tuple[str, ...]:
        return tuple(as_text(self.settings.get(key)) for key in keys)


@dataclass
class Found:
    runs: list[Path] = field(default_factory=list)
    evaluations: list[Path] = field(default_factory=list)
    within_runs: list[Path] = field(default_factory=list)  # evaluations, which were not asked for


def find_results(folders: Sequence[Path]) -> Found:
    if absent := [folder for folder in folders if not folder.is_dir()]:
        raise UserError(f"{absent[0]} is not a folder. Give the out= of a grid.")
    runs, evaluations = set(), set()
    for folder in folders:
        for name, inner, files in os.walk(folder.resolve()):
            if "run.json" in files:
                runs.add(Path(name))
            elif "metrics.json" in files and REPORT in files:
                evaluations.add(Path(name))
            else:
                continue
            inner[:] = {*inner} - {"predictions", "wandb", "logs", "bundle"}  # which may hold many files
    given = {folder.resolve() for folder in folders}
    within_runs = {path for path in evaluations - given if path.parent in runs}
    return Found(sorted(runs), sorted(evaluations - within_runs), sorted(within_runs))


def _config(run: Path) -> dict[str, Any]:
    """Flat, and read without OmegaConf, which would take most of a large comparison's time."""
    try:
        config = yaml.load((run / "config.yaml").read_bytes(), QUICK_YAML)
    except yaml.YAMLError:
        config = None
    if not isinstance(config, dict) or "task" not in config:
        raise UserError(f"{run / 'config.yaml'} is damaged. Restore it from a copy, or train again.")
    return flatten(with_current_targets({key: config[key] for key in config if key not in BOOKKEEPING}))
