"""The trivial baseline for events: the same pattern, whatever the audio."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from zoo.data.events.excerpts import within
from zoo.runtime.events.timeline.events import Event, with_label
from zoo.runtime.events.timeline.rates import median_rate_per_min
from zoo.runtime.spec import Spec
from zoo.tasks.events.thresholds import Detections

Pattern = Mapping[str, Mapping[str, float]]


def fit_metronome(recordings: Sequence[Sequence[Event]], classes: Sequence[str]) -> Pattern:
    """Per class: the median first onset, period and duration."""
    pattern = {}
    for label in classes:
        tracks = [track for events in recordings if (track := with_label(events, label))]
        if rates := [rate for track in tracks if (rate := median_rate_per_min(track))]:
            pattern[label] = {
                "first_s": float(np.median([min(track).start_s for track in tracks])),
                "period_s": 60 / float(np.median(rates)),
                "duration_s": float(np.median([event.duration_s for track in tracks for event in track])),
            }
    return pattern


def metronome_events(pattern: Pattern, duration_s: float) -> list[Event]:
    return sorted(
        Event(float(start_s), float(start_s) + beat["duration_s"], label)
        for label, beat in pattern.items()
        for start_s in np.arange(beat["first_s"], duration_s - beat["duration_s"], beat["period_s"])
    )


def as_metronome(spec: Spec, recordings: Sequence[Detections]) -> tuple[Spec, list[Detections]]:
    """The spec and detections of the baseline. It has no quality model, so it accepts every rate."""
    pattern = spec.parameters["baseline"]

    def beaten(recording: Detections) -> Detections:
        if recording.scored is None:
            return replace(recording, found=metronome_events(pattern, recording.duration_s))
        events = metronome_events(pattern, recording.scored.max(initial=0))
        return replace(recording, found=within(events, recording.scored))

    return spec.using(spec.method, rate_quality=None), list(map(beaten, recordings))
