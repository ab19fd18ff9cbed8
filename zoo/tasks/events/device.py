"""Scores of the rates that a device gives: those of `rate.csv`, and of them the accepted ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from zoo.runtime.events.timeline.events import Event, with_label
from zoo.runtime.events.timeline.quality import JudgedRate, RateJudge, RateQuality
from zoo.runtime.events.timeline.rates import median_rate_per_min, rate_at, rates_per_min
from zoo.runtime.events.timeline.rhythm import LONGEST_CYCLE_S, Rate
from zoo.runtime.spec import Spec
from zoo.scoring.reliability import calibration_error
from zoo.tasks.base import prefixed
from zoo.tasks.events.thresholds import Detections

RIGHT_WITHIN = 0.1  # `quality` is the probability of this
GROSS_FACTOR = 1.5


def ratio_to_truth(rate: Rate | JudgedRate, truth: Sequence[Event]) -> float:
    """A rate over the true one in the middle of its cycle, or infinity where the truth has no rhythm.

    A class that cannot be heard still has the rhythm of the other.
    """
    middle_s = np.array([_middle_of_cycle_s(rate)])
    for label in (rate.label, *sorted({event.label for event in truth})):
        if true_per_min := float(rate_at(with_label(truth, label), middle_s)[0]):
            return rate.rate_per_min / true_per_min
    return np.inf


def is_right(ratios: np.ndarray) -> np.ndarray:
    return np.abs(ratios - 1) <= RIGHT_WITHIN


def is_gross(ratios: np.ndarray) -> np.ndarray:
    return (ratios > GROSS_FACTOR) | (ratios < 1 / GROSS_FACTOR)


@dataclass(frozen=True)
class Readings:
    """One recording's rates beside its true events."""

    rates: Sequence[JudgedRate]
    ratios: Sequence[float]
    truth: Sequence[Event]

    @classmethod
    def of(cls, spec: Spec, detections: Detections) -> Self:
        rates = RateJudge(spec).feed(detections.found)
        return cls(rates, [ratio_to_truth(rate, detections.truth) for rate in rates], detections.truth)


def ratios_of(readings: Sequence[Readings]) -> np.ndarray:
    return np.array([ratio for each in readings for ratio in each.ratios])


def qualities_of(readings: Sequence[Readings]) -> np.ndarray:
    return np.array([rate.quality for each in readings for rate in each.rates])


def device_scores(spec: Spec, recordings: Sequence[Detections]) -> dict[str, float]:
    """Each class's error and coverage, and under `device/` how the verdicts on all rates went."""
    readings = [Readings.of(spec, recording) for recording in recordings]
    ratios = ratios_of(readings)
    accepted = ratios[np.array([rate.accepted for each in readings for rate in each.rates], bool)]
    gross = int(is_gross(accepted).sum())
    scores = {
        "device/rates": len(ratios),
        "device/accepted_rates": len(accepted),
        "device/gross_rates": gross,
        "device/accepted_share": _share(len(accepted), len(ratios)),
        "device/gross_share": _share(gross, len(accepted)),
    }
    if RateQuality.of(spec):
        scores["device/calibration_error"] = calibration_error(qualities_of(readings), is_right(ratios))
    for label in spec.classes:
        scores |= prefixed(label, _class_scores(readings, label))
    return scores


def _class_scores(readings: Sequence[Readings], label: str) -> dict[str, float]:
    errors, median_errors, covered, cycles = [], [], 0, 0
    for each in readings:
        truth = with_label(each.truth, label)
        if (true_median := median_rate_per_min(truth)) is None:
            continue
        own = [(r, ratio) for r, ratio in zip(each.rates, each.ratios, strict=True) if r.label == label]
        own = [(rate, ratio) for rate, ratio in own if rate.accepted]
        errors += [abs(rate.rate_per_min * (1 - 1 / ratio)) for rate, ratio in own]
        if own:
            median_errors.append(abs(np.median([rate.rate_per_min for rate, _ in own]) - true_median))
        edges_s, _ = rates_per_min(truth)
        # A found cycle may lie half a cycle off, so it belongs to the true one that is nearest.
        centres_s = ((edges_s[:-1] + edges_s[1:]) / 2)[np.diff(edges_s) <= LONGEST_CYCLE_S]
        if len(centres_s):
            covered += len({np.abs(centres_s - _middle_of_cycle_s(rate)).argmin() for rate, _ in own})
        cycles += len(centres_s)
    return {
        "device_rate_mae": _share(sum(errors), len(errors)),
        "device_median_rate_mae": _share(sum(median_errors), len(median_errors)),
        "device_coverage": _share(covered, cycles),
    }


def _middle_of_cycle_s(rate: Rate | JudgedRate) -> float:
    return rate.time_s - 30 / rate.rate_per_min


def _share(part: float, whole: int) -> float:
    return part / whole if whole else np.nan
