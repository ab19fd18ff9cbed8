"""What a run needs from a kind of task."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from zoo.data.recordings import Recording
from zoo.errors import warn
from zoo.plugins.registry import task_plugin
from zoo.report.page import Section
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import make_predictor
from zoo.runtime.spec import Graph, Spec


@dataclass(frozen=True)
class Calibration:
    """The `spec` with its thresholds set, and any `sections` of the report that show how."""

    spec: Spec
    sections: Sequence[Section] = ()


@dataclass(frozen=True)
class Assessment:
    """A model's scores and predictions on some recordings, from which the run's files are written."""

    metrics: dict[str, float]  # flat keys such as `exhale/f1`; the trivial baseline's begin with `baseline/`
    summary: pd.DataFrame  # the main result beside the baseline, for the terminal and the top of the report
    predictions: dict[str, Prediction]  # by recording name
    sections: Callable[[], list[Section]]  # drawn only when a report is written
    baseline_rows: Sequence[int] = ()  # those of the summary that are not the model's
    # By recording name: rows of `time_s`, or of `start_s` and `end_s`, with the true values of the main table
    truth: Mapping[str, pd.DataFrame] = field(default_factory=dict)


class Task(ABC):
    """Calibrates and scores models. A subclass gives `calibrate` and `assess`.

    It sees a model only as a `Spec` and a `Graph`, so it scores a checkpoint and an exported file alike.

    Args:
        objective: The key of the metric by which runs are ranked, without `val/` or `test/`.
    """

    _has_objective = True

    def __init__(self, objective: str) -> None:
        self.objective = objective

    @staticmethod
    def units(spec: Spec) -> dict[str, str]:
        """By the last part of a metric's key. Counts, shares and names that end in their unit need none."""
        return {}

    @staticmethod
    def hop_s(spec: Spec) -> float | None:
        """The seconds of input from one call of the graph to the next, which the cost per second needs.

        None means that inputs of raw samples follow each other without overlap.
        """
        return (
            spec.parameters["hop"] / spec.sample_rate if {"window", "hop"} <= set(spec.parameters) else None
        )

    def check(self, spec: Spec, data: Any) -> None:  # noqa: B027 (most tasks have nothing to check)
        """Refuse, before any training, what `calibrate` would."""

    @abstractmethod
    def calibrate(self, spec: Spec, graph: Graph | None, data: Any) -> Calibration:
        """Add thresholds and the baseline to the spec, without touching `data.split.test`."""

    @abstractmethod
    def assess(
        self, spec: Spec, graph: Graph | None, data: Any, recordings: Sequence[Recording]
    ) -> Assessment:
        """Score a calibrated model. `data` may be a folder that was never split."""

    def quick_scores(self, spec: Spec, graph: Graph | None, data: Any) -> dict[str, float]:
        """The main scores of an uncalibrated model on validation, at a cost that each epoch can bear."""
        return {}

    def validate(self, spec: Spec, graph: Graph | None, data: Any) -> dict[str, float]:
        """An epoch's scores. An objective that is not among the quick ones takes a whole calibration."""
        scores = self.quick_scores(spec, graph, data)
        if self.objective not in scores and self._has_objective:
            whole = self.assess(self.calibrate(spec, graph, data).spec, graph, data, data.split.val).metrics
            if self.objective in whole:
                return scores | {self.objective: whole[self.objective]}
            self._has_objective = False
            warn(f"task.objective={self.objective} is no score of this model, so nothing can rank its runs.")
        return scores

    def predict(self, spec: Spec, graph: Graph | None, data: Any, recording: Recording) -> Prediction:
        """What `zoo predict` gives for a recording."""
        return make_predictor(spec, graph).predict(recording.path)


def unit_of(metric: str, spec: Spec) -> str:
    units = resolve_name(task_plugin(spec.task).task).units(spec)
    return units.get(metric.rpartition("/")[2], "")


def prefixed(prefix: str, metrics: Mapping[str, float]) -> dict[str, float]:
    return {f"{prefix}/{key}": value for key, value in metrics.items()}


def groups_of(recordings: Sequence[Recording], attribute: str) -> dict[str, list[Recording]]:
    """Recordings by `subject` or `condition`; nothing if none states it. Those that do not are `main`."""
    groups: dict[str, list[Recording]] = {}
    for recording in recordings:
        groups.setdefault(getattr(recording, attribute), []).append(recording)
    return {name or "main": groups[name] for name in sorted(groups)} if any(groups) else {}
