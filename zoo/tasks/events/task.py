"""The events task: audio or sensors in, labelled intervals out."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from statistics import fmean

import pandas as pd
from torchmetrics import Metric

from zoo.data.events.excerpts import shifted, within
from zoo.data.events.module import AudioData
from zoo.data.events.sensors import SensorEventData
from zoo.data.intervals import total_s
from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.io.audio.files import audio_info
from zoo.progress import track
from zoo.report.page import Section
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph, Spec
from zoo.tasks.base import Assessment, Calibration, Task, groups_of, prefixed
from zoo.tasks.events.device import device_scores
from zoo.tasks.events.field import validation_in_the_field, validation_sounds
from zoo.tasks.events.figures import threshold_sweeps
from zoo.tasks.events.metronome import as_metronome, fit_metronome
from zoo.tasks.events.quality import fit_quality, quality_section, rate_table
from zoo.tasks.events.report import BASELINE_ROW, EventReport
from zoo.tasks.events.scores import DetectionScores, RateScores
from zoo.tasks.events.stages import average_precision, precision_recall_curve, selection_scores, specificity
from zoo.tasks.events.thresholds import FIELD_RULE, Detections, sweep, threshold_rules
from zoo.tasks.events.unfitted import thresholds_text

EventData = AudioData | SensorEventData
MACRO_F1 = "macro_f1"


class EventsTask(Task):
    """`rule` sets the thresholds that a bundle uses; `other_rules` are scored beside it.

    Periodic events are also scored by their rate, and the others stage by stage. With `min_quality`
    the scores are given again for the true events that are at least that clear.
    """

    def __init__(
        self,
        objective: str,
        min_iou: float,
        rule: str,
        other_rules: Sequence[str] = (),
        target_precision: float = 0.95,
        min_quality: int | None = None,
    ) -> None:
        super().__init__(objective)
        known = threshold_rules(target_precision)
        if unknown := [name for name in (rule, *other_rules) if name not in known]:
            raise UserError(f"task.rule: there is no rule {unknown[0]!r}. Choose from {', '.join(known)}.")
        if not 0 < target_precision <= 1:
            raise UserError(f"task.target_precision is {target_precision}. Give a share, such as 0.9.")
        if min_quality not in (None, 1, 2, 3, 4, 5):
            raise UserError(f"task.min_quality is {min_quality}. Give 1 to 5, or null.")
        self.min_iou, self.target_precision, self.min_quality = min_iou, target_precision, min_quality
        self.rule, self.rules = rule, {name: known[name] for name in (rule, *other_rules)}

    @staticmethod
    def units(spec: Spec) -> dict[str, str]:
        errors = ("rate_mae", "median_rate_mae", "device_rate_mae", "device_median_rate_mae")
        return dict.fromkeys([*errors, "rate_bias", "rate_loa_low", "rate_loa_high"], "1/min")

    @staticmethod
    def hop_s(spec: Spec) -> float | None:
        return spec.parameters["clip"]["core"] / spec.sample_rate if "clip" in spec.parameters else None

    def check(self, spec: Spec, data: EventData) -> None:
        if FIELD_RULE in self.rules and not isinstance(data, AudioData):
            raise UserError(f"The rule {FIELD_RULE} mixes in sounds, so it is for audio. Choose another.")

    def calibrate(self, spec: Spec, graph: Graph | None, data: EventData) -> Calibration:
        candidates = self._candidates(spec, graph, data, data.split.val).values()
        curves = {
            label: sweep([found.of(label) for found in candidates], self.min_iou, spec.parameters["periodic"])
            for label in spec.classes
        }
        by_rule = {
            name: {label: rule(curve) for label, curve in curves.items()} for name, rule in self.rules.items()
        }
        needs_field = spec.parameters["periodic"] or FIELD_RULE in self.rules
        field = (
            validation_in_the_field(spec, graph, data) if needs_field and isinstance(data, AudioData) else {}
        )
        for label in by_rule.get(FIELD_RULE, ()):
            scenes = [scene.of(label) for own in field.values() for scene in own]
            by_rule[FIELD_RULE][label] = self.rules[FIELD_RULE](sweep(scenes, self.min_iou, rates=False))
        for label, curve in curves.items():
            if self.rule == "target_precision" and curve.precision.max() < self.target_precision:
                message = (
                    f"No threshold gives {label} a precision of {self.target_precision:g} on the validation "
                    f"recordings. The model uses the best there is, {curve.precision.max():.2f}."
                )
                warn(message)
        baseline = fit_metronome([data.events(recording) for recording in data.split.train], spec.classes)
        spec = spec.using(spec.method, thresholds_by_rule=by_rule, baseline=baseline)
        text = thresholds_text(self.rule, by_rule[self.rule], curves, candidates)
        sections = [Section("Thresholds", text, figures=[threshold_sweeps(curves, by_rule)])]
        spec = replace(spec, thresholds=by_rule[self.rule])
        if spec.parameters["periodic"] and isinstance(data, AudioData):
            rates = rate_table(field, spec.thresholds)
            quality = fit_quality(rates)
            spec = spec.using(spec.method, rate_quality=asdict(quality))
            sections.append(quality_section(quality, rates, validation_sounds(data).missing_kinds()))
        return Calibration(spec, sections)

    def quick_scores(self, spec: Spec, graph: Graph | None, data: EventData) -> dict[str, float]:
        candidates = self._candidates(spec, graph, data, data.split.val).values()
        thresholds = {
            label: self.rules[self.rule](
                sweep([found.of(label) for found in candidates], self.min_iou, self.rule == "min_mae")
            )
            for label in spec.classes
        }
        scores = self._scores(spec, [each.above(thresholds) for each in candidates])
        # A device's rates depend on the rest of the calibration.
        quick = ("f1", "precision", "recall", "false_per_min", "rate_mae", "median_rate_mae", MACRO_F1)
        return {key: score for key, score in scores.items() if key.rpartition("/")[2] in quick}

    def assess(
        self, spec: Spec, graph: Graph | None, data: EventData, recordings: Sequence[Recording]
    ) -> Assessment:
        candidates = self._candidates(spec, graph, data, recordings)
        everything = list(candidates.values())

        def scores(group: Iterable[Detections], thresholds: Mapping[str, float] = spec.thresholds) -> dict:
            return self._scores(spec, [each.above(thresholds) for each in group])

        metrics = scores(everything) | prefixed("baseline", self._scores(*as_metronome(spec, everything)))
        for rule, thresholds in spec.parameters["thresholds_by_rule"].items():
            metrics |= prefixed(rule, scores(everything, thresholds))
        for attribute in ("condition", "subject"):
            for name, group in groups_of(list(candidates), attribute).items():
                metrics |= prefixed(f"{attribute}/{name}", scores(candidates[r] for r in group))
        if not spec.parameters["periodic"]:
            metrics |= self._stage_scores(spec, everything, metrics)
        if self.min_quality:
            clear = (d.above(spec.thresholds).of_quality(self.min_quality, self.min_iou) for d in everything)
            metrics |= prefixed("clear", self._scores(spec, list(clear)))
        report = EventReport(spec, data, candidates, metrics, self.min_iou, self.min_quality)
        predictor = EventPredictor(spec, graph)
        predictions = {
            recording.name: predictor.prediction_of(each.above(spec.thresholds).found)
            for recording, each in candidates.items()
        }
        summary = report.summary()
        baseline_rows = summary.index[summary["detector"] == BASELINE_ROW].tolist()
        truth = {
            recording.name: pd.DataFrame(map(vars, each.truth), columns=["start_s", "end_s", "label"])
            for recording, each in candidates.items()
        }
        return Assessment(metrics, summary, predictions, report.sections, baseline_rows, truth)

    def predict(self, spec: Spec, graph: Graph | None, data: EventData, recording: Recording) -> Prediction:
        return EventPredictor(spec, graph).predict(recording.path, **data.predict_options())

    def _candidates(
        self, spec: Spec, graph: Graph | None, data: EventData, recordings: Sequence[Recording]
    ) -> dict[Recording, Detections]:
        _warn_of_low_rates(spec, recordings)
        predictor = EventPredictor(replace(spec, thresholds={}), graph)  # a sweep needs the weak ones too

        def detections(recording: Recording) -> Detections:
            found, scored = [], data.scored(recording)
            for signal in data.excerpts(recording):
                blocks = [block[0] if isinstance(data, AudioData) else block for block in signal.blocks()]
                found += shifted(predictor.candidates(blocks, signal.sample_rate), signal.start_s)
            return Detections(within(found, scored), data.events(recording), total_s(scored), scored)

        counted = [recording for recording in recordings if len(data.scored(recording))]
        if not counted:
            raise UserError(
                f"data.ignore leaves nothing of {len(recordings)} recordings, such as {recordings[0].path}."
            )
        return {recording: detections(recording) for recording in track(counted, "Detecting")}

    def _scores(self, spec: Spec, recordings: Sequence[Detections]) -> dict[str, float]:
        scores: dict[str, float] = {}
        for label in spec.classes:
            metrics: list[Metric] = [DetectionScores(self.min_iou)]
            metrics += [RateScores()] if spec.parameters["periodic"] else []
            for metric in metrics:
                for own in (recording.of(label) for recording in recordings):
                    metric.update(own.found, own.truth, own.duration_s)
                scores |= prefixed(label, {key: float(value) for key, value in metric.compute().items()})
            if not spec.parameters["periodic"]:
                scores[f"{label}/false_per_hour"] = 60 * scores[f"{label}/false_per_min"]
        if self.objective == MACRO_F1:  # a class that is neither there nor found has no F1
            defined = [f1 for label in spec.classes if not math.isnan(f1 := scores[f"{label}/f1"])]
            scores[MACRO_F1] = fmean(defined) if defined else math.nan
        return scores | (device_scores(spec, recordings) if spec.parameters["periodic"] else {})

    def _stage_scores(
        self, spec: Spec, candidates: Sequence[Detections], final: Mapping[str, float]
    ) -> dict[str, float]:
        """`selection/` scores every candidate, before the threshold."""
        scores = prefixed("selection", self._scores(spec, candidates))
        for label in spec.classes:
            own, false = [each.of(label) for each in candidates], f"{label}/false_events"
            scores |= prefixed(f"selection/{label}", selection_scores(own))
            scores[f"{label}/specificity"] = specificity(final[false], scores[f"selection/{false}"])
            scores[f"{label}/average_precision"] = average_precision(
                precision_recall_curve(own, self.min_iou)
            )
        return scores


def _warn_of_low_rates(spec: Spec, recordings: Sequence[Recording]) -> None:
    """The model cannot warn of this itself, because the datamodule has already resampled the audio."""
    lowest_hz = spec.parameters.get("lowest_sample_rate")
    if lowest_hz and (low := [r.path for r in recordings if audio_info(r.path).sample_rate < lowest_hz]):
        message = (
            f"{len(low)} recordings, such as {low[0]}, are sampled below {lowest_hz} Hz. "
            "This model's features of the upper bands mean nothing there."
        )
        warn(message)
