"""What the report of the events task shows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoo.data.events.module import AudioData
from zoo.data.events.negatives import BACKGROUND
from zoo.data.events.sensors import SensorEventData
from zoo.data.recordings import Recording
from zoo.report.figures import bland_altman
from zoo.report.page import Section
from zoo.report.reliability import reliability_figure
from zoo.runtime.events.timeline.quality import RateQuality
from zoo.runtime.events.timeline.rates import median_rate_per_min
from zoo.runtime.spec import Spec
from zoo.tasks.base import groups_of
from zoo.tasks.events.device import GROSS_FACTOR, Readings, is_right, qualities_of, ratios_of
from zoo.tasks.events.false_alarms import barn_sections
from zoo.tasks.events.figures import excerpt_figure, precision_recall
from zoo.tasks.events.matching import match_events
from zoo.tasks.events.stages import precision_recall_curve
from zoo.tasks.events.thresholds import Detections

BASELINE_ROW = "metronome baseline"
DETECTION = {"f1": "F1", "precision": "precision", "recall": "recall"}
PERIODIC_HEADINGS = DETECTION | {
    "false_per_min": "false /min",
    "device_rate_mae": "rate error /min",
    "device_coverage": "rate coverage",
    "duration_mae_s": "duration error s",
}
PUBLISHED_HEADINGS = {
    "rate_mae": "rate MAE /min",
    "median_rate_mae": "median rate error /min",
    "no_estimate": "recordings with no estimate",
}
SPORADIC_HEADINGS = DETECTION | {
    "false_per_hour": "false /h",
    "hits": "hits",
    "misses": "misses",
    "false_events": "false",
}
STAGE_HEADINGS = SPORADIC_HEADINGS | {
    "coverage": "half covered",
    "audio_share": "share of time",
    "specificity": "specificity",
}


@dataclass(frozen=True)
class EventReport:
    spec: Spec
    data: AudioData | SensorEventData
    candidates: Mapping[Recording, Detections]
    metrics: Mapping[str, float]
    min_iou: float
    min_quality: int | None

    @property
    def periodic(self) -> bool:
        return self.spec.parameters["periodic"]

    def summary(self) -> pd.DataFrame:
        clear = {f"model, quality {self.min_quality} or more": "clear/"} if self.min_quality else {}
        return self._table("detector", {"model": "", **clear, BASELINE_ROW: "baseline/"})

    def sections(self) -> list[Section]:
        sections = [
            self._examples(),
            *(self._quality() + self._agreement() if self.periodic else self._stages()),
        ]
        by_rule = {rule: f"{rule}/" for rule in self.spec.parameters["thresholds_by_rule"]}
        text = f"Events match at a time IoU of {self.min_iou:g}."
        headings = PERIODIC_HEADINGS | {"rate_mae": "published rate MAE /min"} if self.periodic else None
        sections.append(Section("By threshold rule", text, [self._table("rule", by_rule, headings)]))
        subjects_own = [recording for recording in self.candidates if recording.condition != BACKGROUND]
        for attribute, recordings in (("condition", list(self.candidates)), ("subject", subjects_own)):
            if groups := {name: f"{attribute}/{name}/" for name in groups_of(recordings, attribute)}:
                sections.append(Section(f"By {attribute}", tables=[self._table(attribute, groups)]))
        return sections

    def _examples(self) -> Section:
        detections = {r: each.above(self.spec.thresholds) for r, each in self.candidates.items()}

        def errors(recording: Recording) -> int:
            tracks = (detections[recording].of(label) for label in self.spec.classes)
            return sum(
                len(own.found) + len(own.truth) - 2 * len(match_events(own.found, own.truth, self.min_iou))
                for own in tracks
            )

        ranked = sorted([r for r, each in detections.items() if each.found or each.truth], key=errors)
        figures = [
            excerpt_figure(r.name, self.data.excerpts(r)[0], detections[r], self.spec)
            for r in dict.fromkeys([ranked[len(ranked) // 2], ranked[-1]] if ranked else [])
        ]
        return Section("Recordings", "A typical recording, then the one with the most errors.", (), figures)

    def _quality(self) -> list[Section]:
        if not (quality := RateQuality.of(self.spec)):
            return []
        readings = [Readings.of(self.spec, d.above(self.spec.thresholds)) for d in self.candidates.values()]
        rates, accepted, gross = (
            int(self.metrics[f"device/{key}"]) for key in ("rates", "accepted_rates", "gross_rates")
        )
        if not rates:
            return [Section("Quality of the rates", "These recordings gave no rate.")]
        text = (
            f"{accepted} of {rates} rates were accepted, and {gross} of those are off by more than a factor "
            f"of {GROSS_FACTOR:g}. A quality that means what it says follows the diagonal."
        )
        figure = reliability_figure(
            qualities_of(readings), is_right(ratios_of(readings)), quality.accept_from
        )
        return [Section("Quality of the rates", text, figures=[figure])]

    def _agreement(self) -> list[Section]:
        pairs = {}
        for label in self.spec.classes:
            rates = [
                (median_rate_per_min(own.found) or 0.0, true_rate)
                for own in (each.above(self.spec.thresholds).of(label) for each in self.candidates.values())
                if (true_rate := median_rate_per_min(own.truth))
            ]
            if rates:
                pairs[label] = (np.array(rates)[:, 0], np.array(rates)[:, 1])
        text = (
            "The published scores count every interval between found events, whether a device accepts it or "
            "not. Each point is one recording's median rate. Dashed lines are the 95 % limits of agreement."
        )
        table = self._table("detector", {"model": "", BASELINE_ROW: "baseline/"}, PUBLISHED_HEADINGS)
        return [Section("Agreement", text, [table], [bland_altman(pairs, "1/min")])] if pairs else []

    def _stages(self) -> list[Section]:
        curves, chosen = {}, {}
        for label in self.spec.classes:
            own = [each.of(label) for each in self.candidates.values()]
            variants = {label: (label, own)}
            if self.min_quality:
                clear = [each.of_quality(self.min_quality, self.min_iou) for each in own]
                variants[f"{label}, quality {self.min_quality} or more"] = (f"clear/{label}", clear)
            for name, (key, recordings) in variants.items():
                curves[name] = precision_recall_curve(recordings, self.min_iou)
                chosen[name] = (self.metrics[f"{key}/recall"], self.metrics[f"{key}/precision"])
        stages = self._table("stage", {"event selection": "selection/", "whole detector": ""}, STAGE_HEADINGS)
        text = (
            "Event selection scores every candidate, before the threshold. Specificity is the share of "
            "false candidates that the threshold turns down. The dots mark the model's own threshold."
        )
        section = Section("By stage", text, [stages], [precision_recall(curves, chosen)])
        if not isinstance(self.data, AudioData):
            return [section]
        return [section, *barn_sections(list(self.candidates.values()), self.spec.thresholds, self.min_iou)]

    def _table(
        self, heading: str, prefixes: Mapping[str, str], headings: Mapping[str, str] | None = None
    ) -> pd.DataFrame:
        headings = headings or (PERIODIC_HEADINGS if self.periodic else SPORADIC_HEADINGS)
        rows = [
            {"class": label, heading: name}
            | {title: self.metrics.get(f"{prefix}{label}/{key}", np.nan) for key, title in headings.items()}
            for label in self.spec.classes
            for name, prefix in prefixes.items()
        ]
        return pd.DataFrame(rows).dropna(axis="columns", how="all")
