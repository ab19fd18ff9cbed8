"""Thresholds for a number of false alarms an hour, from the user's own sound that holds no events."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from zoo.errors import UserError, warn
from zoo.export.source import Source
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_blocks, audio_info
from zoo.io.files import find_files
from zoo.progress import track
from zoo.runtime.events.predictor import EventPredictor

FEWEST_ALARMS = 3  # sound that may hold fewer cannot show the rate
LOWEST = 0.01
STEP = 1e-4  # above the last alarm that is turned down: more than graphs differ by rounding


def with_false_alarm_rate(source: Source, false_per_hour: Any, background: Any) -> Source:
    """Each class gets the lowest threshold at which it raises no more than that."""
    if (
        isinstance(false_per_hour, bool)
        or not isinstance(false_per_hour, int | float)
        or not 0 <= false_per_hour < math.inf
    ):
        raise UserError("background= needs false_per_hour=, a number of 0 or more.")
    if source.spec.task != "events" or source.spec.parameters["periodic"]:
        raise UserError(f"false_per_hour= is for events such as coughs, and not for {source.about['name']}.")
    if not background:
        raise UserError(
            "false_per_hour= needs background=, a file or a folder of audio that holds no events."
        )
    if not (place := Path(str(background)).expanduser()).exists():
        raise UserError(f"background={background} does not exist. Give a file or a folder of audio.")
    paths = [place] if place.is_file() else find_files(place, AUDIO_SUFFIXES)
    if heard := [path for path in paths if source.lineage.has_learned_from(path)]:
        warn(f"It learned from {len(heard)} of these files, such as {heard[0]}. Expect more alarms.")
    confidences, hours = _listen(source, paths)
    if not hours:
        raise UserError(f"background={background} holds no audio.")
    if false_per_hour and hours * false_per_hour < FEWEST_ALARMS:
        warn(
            f"{hours:.2g} h of sound are too few to show {false_per_hour:g} false alarms an hour. "
            f"Give {FEWEST_ALARMS / false_per_hour:.2g} h or more."
        )
    allowed = math.floor(hours * false_per_hour)
    thresholds = {label: threshold_for(own, allowed) for label, own in confidences.items()}
    if deaf := [label for label, threshold in thresholds.items() if threshold > 0.99]:
        warn(f"The threshold for {deaf[0]} is above 0.99, and will miss many. Does the sound hold some?")
    entry = {
        "false_per_hour": false_per_hour,
        "hours": hours,
        "alarms": {label: int((own >= thresholds[label]).sum()) for label, own in confidences.items()},
        "scored_thresholds": source.about.get("false_alarms", {}).get(
            "scored_thresholds", source.spec.thresholds
        ),
    }
    return replace(
        source, spec=replace(source.spec, thresholds=thresholds), about=source.about | {"false_alarms": entry}
    )


def threshold_for(confidences: np.ndarray, allowed: int) -> float:
    """The lowest that no more than `allowed` of them reach."""
    return float(np.sort(confidences)[-allowed - 1] + STEP) if len(confidences) > allowed else LOWEST


def _listen(source: Source, paths: list[Path]) -> tuple[dict[str, np.ndarray], float]:
    predictor, events, hours = EventPredictor(replace(source.spec, thresholds={}), source.graph), [], 0.0
    for path in track(paths, "Listening for false alarms"):
        info = audio_info(path)
        events += predictor.candidates(audio_blocks(path), info.sample_rate)
        hours += info.duration_s / 3600
    classes = source.spec.classes
    return {label: np.array([e.confidence for e in events if e.label == label]) for label in classes}, hours
