"""The events task: audio in, labelled intervals out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from torchmetrics import Metric

from zoo.data.audio import AudioData
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.progress import track
from zoo.report.events import recording_figure, threshold_sweeps
from zoo.report.figures import bland_altman
from zoo.report.page import Section
from zoo.runtime.events import EventPredictor
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph, Spec
from zoo.scoring.events import DetectionScores, RateScores
from zoo.scoring.metronome import fit_metronome, metronome_events
from zoo.scoring.thresholds import RULES, Detections, sweep
from zoo.tasks.base import Assessment, Calibration, Task, groups_of, prefixed
from zoo.timeline.events import confident
from zoo.timeline.rates import median_rate_per_min

HEADINGS = {
    "f1": "F1",
    "precision": "precision",
    "recall": "recall",
    "false_per_min": "false /min",
    "rate_mae": "rate MAE /min",
    "median_rate_mae": "median rate error /min",
    "duration_mae_s": "duration error s",
}


class EventsTask(Task):
    """`rule` sets the thresholds that a bundle uses; `other_rules` are scored beside it."""

    def __init__(self, objective: str, min_iou: float, rule: str, other_rules: Sequence[str] = ()) -> None:
        super().__init__(objective)
        self.min_iou, self.rule, self.rules = min_iou, rule, list(dict.fromkeys([rule, *other_rules]))
        if unknown := [name for name in self.rules if name not in RULES]:
            raise UserError(f"task.rule: there is no rule {unknown[0]!r}. Choose from {', '.join(RULES)}.")

    def calibrate(self, spec: Spec, graph: Graph | None, data: AudioData) -> Calibration:
        candidates = self._candidates(spec, graph, data, data.split.val).values()
        curves = {
            label: sweep([found.of(label) for found in candidates], self.min_iou) for label in spec.classes
        }
        by_rule = {
            rule: {label: RULES[rule](curve) for label, curve in curves.items()} for rule in self.rules
        }
        baseline = fit_metronome([data.events(recording) for recording in data.split.train], spec.classes)
        spec = spec.using(spec.method, thresholds_by_rule=by_rule, baseline=baseline)
        text = f"Swept on the validation recordings, then frozen. The model uses {self.rule}."
        section = Section("Thresholds", text, figures=[threshold_sweeps(curves, by_rule)])
        return Calibration(replace(spec, thresholds=by_rule[self.rule]), [section])

    def assess(
        self, spec: Spec, graph: Graph | None, data: AudioData, recordings: Sequence[Recording]
    ) -> Assessment:
        candidates = self._candidates(spec, graph, data, recordings)

        def above(thresholds: Mapping[str, float]) -> dict[Recording, Detections]:
            return {
                r: replace(each, found=confident(each.found, thresholds)) for r, each in candidates.items()
            }

        detections = above(spec.thresholds)
        pattern = spec.parameters["baseline"]
        metronome = [replace(d, found=metronome_events(pattern, d.duration_s)) for d in detections.values()]
        metrics = self._scores(spec, detections.values()) | prefixed(
            "baseline", self._scores(spec, metronome)
        )
        for rule, thresholds in spec.parameters["thresholds_by_rule"].items():
            metrics |= prefixed(rule, self._scores(spec, above(thresholds).values()))
        for attribute in ("condition", "subject"):
            for name, group in groups_of(recordings, attribute).items():
                metrics |= prefixed(f"{attribute}/{name}", self._scores(spec, [detections[r] for r in group]))
        predictor = EventPredictor(spec, graph)
        return Assessment(
            metrics,
            _table(metrics, spec, "detector", {"model": "", "metronome baseline": "baseline/"}),
            {recording.name: predictor.prediction_of(each.found) for recording, each in detections.items()},
            lambda: self._sections(spec, data, detections, metrics),
        )

    def predict(self, spec: Spec, graph: Graph | None, data: AudioData, recording: Recording) -> Prediction:
        return EventPredictor(spec, graph).predict(recording.path, channel=data.channel)

    def _candidates(
        self, spec: Spec, graph: Graph | None, data: AudioData, recordings: Sequence[Recording]
    ) -> dict[Recording, Detections]:
        predictor, candidates = EventPredictor(spec, graph), {}
        for recording in track(recordings, "Detecting"):
            take = data.take(recording)
            found = predictor.candidates(take.blocks(), take.sample_rate)
            candidates[recording] = Detections(found, take.events, take.duration_s)
        return candidates

    def _scores(self, spec: Spec, recordings: Iterable[Detections]) -> dict[str, float]:
        recordings, scores = list(recordings), {}
        for label in spec.classes:
            metrics: list[Metric] = [DetectionScores(self.min_iou)]
            metrics += [RateScores()] if spec.parameters["periodic"] else []
            for metric in metrics:
                for own in (recording.of(label) for recording in recordings):
                    metric.update(own.found, own.truth, own.duration_s)
                scores |= prefixed(label, {key: float(value) for key, value in metric.compute().items()})
        return scores

    def _sections(
        self,
        spec: Spec,
        data: AudioData,
        detections: Mapping[Recording, Detections],
        metrics: Mapping[str, float],
    ) -> list[Section]:
        def errors(recording: Recording) -> float:
            scores = self._scores(spec, [detections[recording]])
            return sum(
                scores[f"{label}/{kind}"] for label in spec.classes for kind in ("misses", "false_events")
            )

        ranked = sorted([r for r, each in detections.items() if each.found or each.truth], key=errors)
        examples = dict.fromkeys([ranked[len(ranked) // 2], ranked[-1]] if ranked else [])
        periodic = spec.parameters["periodic"]
        figures = [
            recording_figure(r.name, data.take(r), detections[r], spec.classes, periodic) for r in examples
        ]
        sections = [
            Section("Recordings", "A typical recording, then the one with the most errors.", (), figures)
        ]
        if periodic and (pairs := _median_rates(spec, list(detections.values()))):
            text = "Each point is one recording's median rate. Dashed lines are the 95 % limits of agreement."
            sections.append(Section("Agreement", text, figures=[bland_altman(pairs, "1/min")]))
        by_rule = {rule: f"{rule}/" for rule in spec.parameters["thresholds_by_rule"]}
        text = f"Events match at a time IoU of {self.min_iou:g}."
        sections.append(Section("By threshold rule", text, [_table(metrics, spec, "rule", by_rule)]))
        for attribute in ("condition", "subject"):
            if groups := {name: f"{attribute}/{name}/" for name in groups_of(list(detections), attribute)}:
                sections.append(Section(f"By {attribute}", tables=[_table(metrics, spec, attribute, groups)]))
        return sections


def _table(
    metrics: Mapping[str, float], spec: Spec, heading: str, prefixes: Mapping[str, str]
) -> pd.DataFrame:
    rows = [
        {"class": label, heading: name}
        | {title: metrics.get(f"{prefix}{label}/{key}", np.nan) for key, title in HEADINGS.items()}
        for label in spec.classes
        for name, prefix in prefixes.items()
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _median_rates(spec: Spec, recordings: Sequence[Detections]) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    pairs = {}
    for label in spec.classes:
        rates = [
            (median_rate_per_min(own.found) or 0.0, true_rate)
            for own in (recording.of(label) for recording in recordings)
            if (true_rate := median_rate_per_min(own.truth))
        ]
        if rates:
            pairs[label] = (np.array(rates)[:, 0], np.array(rates)[:, 1])
    return pairs
