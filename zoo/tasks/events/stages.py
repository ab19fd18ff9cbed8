"""Scores of a detector's two stages for one class: selecting candidates, and ranking them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from zoo.runtime.events.timeline.events import Event
from zoo.tasks.events.matching import count_covered, match_events
from zoo.tasks.events.thresholds import Detections


def selection_scores(candidates: Sequence[Detections]) -> dict[str, float]:
    """`coverage` is the share of true events that lie at least half within one candidate."""
    true = sum(len(recording.truth) for recording in candidates)
    covered = sum(count_covered(recording.found, recording.truth) for recording in candidates)
    selected_s = sum(_spanned_s(recording.found) for recording in candidates)
    return {
        "coverage": covered / true if true else np.nan,
        "candidates": sum(len(recording.found) for recording in candidates),
        "audio_share": selected_s / sum(recording.duration_s for recording in candidates),
    }


def specificity(false_events: float, false_candidates: float) -> float:
    """The share of the false candidates that the threshold turns down."""
    return 1 - false_events / false_candidates if false_candidates else np.nan


def precision_recall_curve(candidates: Sequence[Detections], min_iou: float) -> pd.DataFrame:
    """Precision and recall (the columns) at each confidence that occurs (the index), the highest first."""
    rows = []
    for recording in candidates:
        matched = {index for index, _ in match_events(recording.found, recording.truth, min_iou)}
        rows += [(event.confidence, index in matched, 1) for index, event in enumerate(recording.found)]
    events = pd.DataFrame(rows, columns=["threshold", "hits", "found"], dtype=float)
    counts = events.groupby("threshold").sum().iloc[::-1].cumsum()
    true = sum(len(recording.truth) for recording in candidates)
    return pd.DataFrame({"precision": counts.hits / counts.found, "recall": counts.hits / (true or np.nan)})


def average_precision(curve: pd.DataFrame) -> float:
    """The area under the curve. True events that were never candidates count as 0."""
    return float(np.diff(curve.recall, prepend=0) @ curve.precision)


def _spanned_s(events: Sequence[Event]) -> float:
    total_s, reached_s = 0.0, 0.0
    for event in sorted(events):
        total_s += max(0.0, event.end_s - max(event.start_s, reached_s))
        reached_s = max(reached_s, event.end_s)
    return total_s
