"""The classes task: a class for each window, or several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zoo.data.classes.module import ClassData
from zoo.data.recordings import Recording
from zoo.data.signals.windows import Windows
from zoo.errors import UserError
from zoo.report.page import Section
from zoo.runtime.classes.decoder import ClassDecoder, logits_of
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.window_predictor import has_signal
from zoo.tasks.base import Assessment, Calibration, prefixed
from zoo.tasks.classes.calibration import Outputs, fit_temperature, fit_threshold
from zoo.tasks.classes.report import ClassReport
from zoo.tasks.classes.scores import Judged, class_scores, judged_scores
from zoo.tasks.windows import WindowTask, outputs_for, scores_by_group


class ClassesTask(WindowTask):
    """`smoothing` is the number of windows on each side that a result is averaged with.

    Of a list, validation picks the one with the lowest log loss.
    """

    def __init__(self, objective: str = "macro_f1", smoothing: int | Sequence[int] = (0, 1, 2, 4)) -> None:
        super().__init__(objective)
        self.smoothing: list[Any] = list(smoothing) if isinstance(smoothing, list | tuple) else [smoothing]
        if not self.smoothing or not all(isinstance(each, int) and each >= 0 for each in self.smoothing):
            raise UserError(
                f"task.smoothing is {smoothing}. Give a number of windows from 0, or a list of them."
            )

    def quick_scores(self, spec: Spec, graph: Graph | None, data: ClassData) -> dict[str, float]:
        windows = data.sample_of("val")
        logits = logits_of(spec, outputs_for(spec, graph, windows))
        predicted = (
            logits > 0 if data.multi_label else np.eye(len(spec.classes), dtype=bool)[logits.argmax(axis=1)]
        )
        scores = class_scores(windows.targets > 0, predicted, spec.classes)
        return {key: scores[key] for key in ("macro_f1", "accuracy", self.objective) if key in scores}

    def calibrate(self, spec: Spec, graph: Graph | None, data: ClassData) -> Calibration:
        outputs = [_outputs(spec, graph, data, recording) for recording in data.split.val]
        fits = [fit_temperature(outputs, smoothing, data.multi_label) for smoothing in sorted(self.smoothing)]
        best = min(fits, key=lambda fit: round(fit.log_loss, 6))
        counts = data.tiles("train").targets.sum(axis=0)
        baseline = spec.classes if data.multi_label else [spec.classes[int(counts.argmax())]]
        spec = spec.using(
            spec.method, smoothing=best.smoothing, temperature=best.temperature, baseline=baseline
        )
        if data.multi_label:
            thresholds = map(fit_threshold, best.probabilities.T, best.truth.T)
            spec = replace(spec, thresholds=dict(zip(spec.classes, thresholds, strict=True)))
        text = (
            f"Each window's logits are averaged with those of {best.smoothing} windows on each side, and "
            f"divided by a temperature of {best.temperature:g}. Validation chose both."
        )
        rows = [(fit.smoothing, fit.temperature, fit.log_loss) for fit in fits]
        tables = [pd.DataFrame(rows, columns=["windows on each side", "temperature", "validation log loss"])]
        if spec.thresholds:
            tables.append(pd.DataFrame(spec.thresholds.items(), columns=["class", "threshold"]))
        return Calibration(spec, [Section("Calibration", text, tables)])

    def assess(
        self, spec: Spec, graph: Graph | None, data: ClassData, recordings: Sequence[Recording]
    ) -> Assessment:
        predictions = self.predictions(spec, graph, data, recordings)
        judged = {each: _judged(spec, data, each, own.tables["classes"]) for each, own in predictions.items()}
        if not len((everything := Judged.joined(list(judged.values()))).truth):
            raise UserError(f"No window of these {len(recordings)} recordings has one of {spec.classes}.")

        def scores(group: Sequence[Recording]) -> dict[str, float]:
            windows = Judged.joined([judged[recording] for recording in group])
            own = class_scores(windows.truth, windows.predicted, spec.classes)
            return {
                key: own[key] for key in ("macro_f1", "accuracy", "windows", self.objective) if key in own
            }

        constant = np.broadcast_to(np.isin(spec.classes, spec.parameters["baseline"]), everything.truth.shape)
        metrics = judged_scores(everything, spec.classes, data.multi_label) | scores_by_group(
            recordings, scores
        )
        metrics |= prefixed("baseline", class_scores(everything.truth, constant, spec.classes))
        report = ClassReport(spec, data, predictions, judged, metrics)
        named = {recording.name: prediction for recording, prediction in predictions.items()}
        truth = {
            each.name: _truth(spec, data, each, own.tables["classes"]) for each, own in predictions.items()
        }
        return Assessment(metrics, report.summary(), named, report.sections, baseline_rows=[1], truth=truth)


def _truth(spec: Spec, data: ClassData, recording: Recording, rows: pd.DataFrame) -> pd.DataFrame:
    targets = data.targets(recording, rows.start_s.to_numpy(), rows.end_s.to_numpy())
    return rows[["start_s", "end_s"]].assign(
        label=[";".join(np.compress(t > 0.5, spec.classes)) for t in targets]
    )


def _outputs(spec: Spec, graph: Graph | None, data: ClassData, recording: Recording) -> Outputs:
    starts = data.starts(recording)
    truth = data.targets_at(recording, starts)
    windows = Windows([recording], np.column_stack([0 * starts, starts]), truth, data.example)
    usable = np.array([has_signal(data.cut(recording, start)) for start in starts])
    return Outputs(logits_of(spec, outputs_for(spec, graph, windows)), usable, truth)


def _judged(spec: Spec, data: ClassData, recording: Recording, rows: pd.DataFrame) -> Judged:
    """The rows of classes.csv whose truth is known."""
    truth = data.targets(recording, rows.start_s.to_numpy(), rows.end_s.to_numpy())
    probabilities = rows[[f"p_{name}" for name in spec.classes]].to_numpy()
    if data.multi_label:
        predicted = probabilities >= ClassDecoder(spec).thresholds
    else:
        predicted = rows.label.to_numpy(str)[:, None] == np.array(spec.classes)
    known = np.isfinite(truth).all(axis=1)
    return Judged(truth[known] > 0, predicted[known], probabilities[known])
