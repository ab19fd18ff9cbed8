"""Recall against false alarms an hour, where events are as rare as coughs in a barn."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd

from zoo.palette import COLOURS
from zoo.report.figures import literal, panels
from zoo.report.page import Section
from zoo.tasks.events.matching import match_events
from zoo.tasks.events.thresholds import THRESHOLDS, Detections

EVENTS_PER_HOUR = 5


def at_barn_density(
    recordings: Sequence[Detections], min_iou: float, thresholds: np.ndarray = THRESHOLDS
) -> pd.DataFrame:
    """By threshold, for one class. Empty unless there is sound both with events and without.

    Test recordings are dense with events. So false alarms are counted by the hour in those that hold none,
    and by the event in the others, where they are splits and echoes.
    """
    quiet_h = sum(each.duration_s for each in recordings if not each.truth) / 3600
    if not (true := sum(len(each.truth) for each in recordings)) or not quiet_h:
        return pd.DataFrame(columns=["recall", "false_per_hour", "precision"])
    hits, false_per_hour = np.zeros((2, len(thresholds)))
    for recording in recordings:
        passing = np.array([event.confidence for event in recording.found]) >= thresholds[:, None]
        own = passing[:, [index for index, _ in match_events(recording.found, recording.truth, min_iou)]].sum(
            axis=1
        )
        hits += own
        false_per_hour += (passing.sum(axis=1) - own) * (
            EVENTS_PER_HOUR / true if recording.truth else 1 / quiet_h
        )
    found_per_hour = EVENTS_PER_HOUR * hits / true
    precision = found_per_hour / np.where(hits + false_per_hour > 0, found_per_hour + false_per_hour, np.nan)
    return pd.DataFrame(
        {"recall": hits / true, "false_per_hour": false_per_hour, "precision": precision}, thresholds
    )


def barn_sections(
    recordings: Sequence[Detections], thresholds: Mapping[str, float], min_iou: float
) -> list[Section]:
    figure, (by_rate, by_threshold) = panels(1, 2, height=3.4)
    for (label, threshold), colour in zip(thresholds.items(), cycle(COLOURS)):
        own = [each.of(label) for each in recordings]
        if (curve := at_barn_density(own, min_iou)).empty:
            continue
        chosen = at_barn_density(own, min_iou, np.array([threshold]))
        by_rate.plot(curve.false_per_hour, curve.recall, color=colour, label=literal(label))
        by_rate.plot(chosen.false_per_hour, chosen.recall, "o", color=colour, clip_on=False)
        by_threshold.plot(curve.precision, color=colour)
        by_threshold.plot(chosen.precision, "o", color=colour, clip_on=False)
    if not by_rate.lines:
        return []
    by_rate.set_xscale("symlog", linthresh=1)
    by_rate.set(xlabel="false alarms an hour", ylabel="recall", xlim=(0, None), ylim=(0, 1.03))
    by_rate.xaxis.set_major_formatter("{x:g}")
    by_rate.legend(frameon=False, loc="lower right")
    by_threshold.set(xlabel="confidence threshold", ylabel="precision", xlim=(0, 1), ylim=(0, 1.03))
    quiet_min = sum(each.duration_s for each in recordings if not each.truth) / 60
    text = (
        f"As if there were {EVENTS_PER_HOUR} events an hour, among sounds like these {quiet_min:.1f} minutes "
        f"without any, in which one false alarm makes {60 / max(quiet_min, 1e-9):.2g} an hour. "
        "The dots mark the model's threshold."
    )
    return [Section("At a barn's density", text, figures=[figure])]
