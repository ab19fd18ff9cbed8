"""Events in a recording of which only a part counts."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from zoo.data.cache import cached_array
from zoo.data.events.labelled_audio import MIN_VISIBLE_S, LabelledAudio
from zoo.data.intervals import Intervals, contains, union
from zoo.data.signals.signal import Signal
from zoo.runtime.events.timeline.events import Event


def within(events: Iterable[Event], scored: Intervals) -> list[Event]:
    """An event counts if its middle does."""
    events = list(events)
    return list(compress(events, contains(scored, np.array([event.middle_s for event in events]))))


def shifted(events: Iterable[Event], by_s: float) -> list[Event]:
    return [replace(event, start_s=event.start_s + by_s, end_s=event.end_s + by_s) for event in events]


def spliced(whole: LabelledAudio, scored: Intervals, sources: list[Any]) -> LabelledAudio:
    """The parts that count, end to end, so that training never meets the rest. `sources` name the audio."""
    parts = [
        (round(start_s * whole.sample_rate), round(end_s * whole.sample_rate)) for start_s, end_s in scored
    ]
    audio = cached_array(
        "spliced", [*sources, parts], lambda: np.concatenate([whole.audio[a:b] for a, b in parts])
    )
    events, offset_s = [], 0.0
    for start_s, end_s in scored:
        cut = (replace(e, start_s=max(e.start_s, start_s), end_s=min(e.end_s, end_s)) for e in whole.events)
        events += shifted((event for event in cut if event.duration_s >= MIN_VISIBLE_S), offset_s - start_s)
        offset_s += end_s - start_s
    return LabelledAudio(audio, whole.sample_rate, events)


def excerpts_of(signal: Signal, scored: Intervals, context_s: float) -> list[Signal]:
    """What a detector must read to be scored: ten labelled minutes do not take a whole night's work."""
    spans_s = union((start_s - context_s, end_s + context_s) for start_s, end_s in scored)
    return [signal.between(start_s, end_s) for start_s, end_s in spans_s]
