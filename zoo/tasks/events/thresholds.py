"""Choosing a confidence threshold for one class, from validation recordings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from zoo.data.intervals import Intervals
from zoo.runtime.events.timeline.events import Event, confident, with_label
from zoo.tasks.events.matching import match_events
from zoo.tasks.events.scores import rate_error_per_min

THRESHOLDS = np.arange(1, 101) / 100
UNCALIBRATED = 0.5
FIELD_RULE = "field_f1"  # sweeps the validation recordings under field conditions
# Scores this close count as tied. In a small validation set the gap is only one or two events.
EQUAL_WITHIN = 0.03


@dataclass(frozen=True)
class Detections:
    """One recording's found events beside its true ones."""

    found: Sequence[Event]
    truth: Sequence[Event]
    duration_s: float
    scored: Intervals | None = field(default=None, compare=False)  # if not from 0 to `duration_s`

    def of(self, label: str) -> "Detections":
        return replace(self, found=with_label(self.found, label), truth=with_label(self.truth, label))

    def above(self, thresholds: Mapping[str, float]) -> "Detections":
        return replace(self, found=confident(self.found, thresholds))

    def of_quality(self, min_quality: int, min_iou: float) -> "Detections":
        """Without the less clear true events, which then count neither as misses nor as false events.

        A true event that states no quality stays.
        """
        clear = [event for event in self.truth if (event.quality or min_quality) >= min_quality]
        unclear = [event for event in self.truth if (event.quality or min_quality) < min_quality]
        found = []
        for label in {event.label for event in self.found}:
            own = with_label(self.found, label)
            hits = {index for index, _ in match_events(own, with_label(clear, label), min_iou)}
            rest = [event for index, event in enumerate(own) if index not in hits]
            excused = {index for index, _ in match_events(rest, with_label(unclear, label), min_iou)}
            found += [own[index] for index in hits] + [e for i, e in enumerate(rest) if i not in excused]
        return replace(self, found=sorted(found), truth=clear)


def sweep(recordings: Sequence[Detections], min_iou: float, rates: bool = True) -> pd.DataFrame:
    """Precision, recall, F1 and, with `rates`, the rate error (the columns) at each threshold (the index)."""
    hits, found, errors, weights = np.zeros(len(THRESHOLDS)), np.zeros(len(THRESHOLDS)), [], []
    for recording in recordings:
        confidences = np.array([event.confidence for event in recording.found])
        passing = confidences >= THRESHOLDS[:, None]
        matched = [index for index, _ in match_events(recording.found, recording.truth, min_iou)]
        hits += passing[:, matched].sum(axis=1)
        found += passing.sum(axis=1)
        if rates and rate_error_per_min([], recording.truth) is not None:
            kept = ([recording.found[index] for index in np.flatnonzero(row).tolist()] for row in passing)
            errors.append([rate_error_per_min(events, recording.truth) for events in kept])
            weights.append(1 / recording.duration_s)
    true = sum(len(recording.truth) for recording in recordings)
    columns = {
        "precision": hits / np.maximum(found, 1),
        "recall": hits / max(true, 1),
        "f1": 2 * hits / np.maximum(found + true, 1),
        "rate_mae": np.average(np.array(errors), axis=0, weights=weights) if errors else np.nan,
    }
    return pd.DataFrame(columns, index=pd.Index(THRESHOLDS, name="threshold"))


def pr_intersection(curve: pd.DataFrame) -> float:
    """Where precision equals recall. They also meet at 0 when nothing is found, which does not count."""
    gap = (curve.precision - curve.recall).abs().where(curve.f1 > 0)
    return lowest_cost(gap.clip(lower=gap.min() + EQUAL_WITHIN))


def min_mae(curve: pd.DataFrame) -> float:
    """Where the rate error is lowest."""
    return lowest_cost(curve.rate_mae)


def max_f1(curve: pd.DataFrame) -> float:
    return lowest_cost(-curve.f1.where(curve.f1 > 0))


def f1_plateau(curve: pd.DataFrame) -> float:
    """The middle of the thresholds whose F1 is close to the best: steadier than `max_f1` on few subjects."""
    f1 = curve.f1.where(curve.f1 > 0)
    return lowest_cost(-f1.clip(upper=f1.max() - EQUAL_WITHIN))


def for_precision(curve: pd.DataFrame, target: float) -> float:
    """The best recall at a precision of `target` or more; failing that, at the best precision there is."""
    precise = curve.precision >= min(target, curve.precision.max())
    return max_f1(curve[precise & (curve.recall == curve.recall[precise].max())])


def fixed(curve: pd.DataFrame) -> float:
    return UNCALIBRATED


def lowest_cost(cost: pd.Series) -> float:
    """The middle one of the thresholds that tie, as it lies farthest from where the result changes."""
    best = cost.index[np.isclose(cost, cost.min())]
    return float(best[len(best) // 2]) if len(best) else UNCALIBRATED


def threshold_rules(target_precision: float) -> dict[str, Callable[[pd.DataFrame], float]]:
    return {
        "pr_intersection": pr_intersection,
        "min_mae": min_mae,
        "max_f1": max_f1,
        "f1_plateau": f1_plateau,
        FIELD_RULE: f1_plateau,
        "target_precision": partial(for_precision, target=target_precision),
        "fixed": fixed,
    }
