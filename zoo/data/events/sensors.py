"""The datamodule for events in any sensor channels."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from zoo.data.events.annotations import without_doubles
from zoo.data.events.excerpts import excerpts_of, within
from zoo.data.intervals import contains, covered_s
from zoo.data.partial_labels import warn_if_labelled_in_part
from zoo.data.recordings import Recording
from zoo.data.signals.labelled import LabelledData
from zoo.data.signals.signal import Signal
from zoo.data.signals.windows import Example
from zoo.runtime.events.timeline.events import Event, spans_s, with_label
from zoo.runtime.spec import Spec

EVENTS_PER_WINDOW = 16  # the default window, in lengths of a usual event
MIN_SAMPLES = 64
MIN_SCORED_SHARE = 0.1
SHORTEST_PERCENTILE = 2


class SensorEventData(LabelledData):
    """An example's target is [classes, 2, samples]: whether the class is active, and whether it begins.

    It is NaN where the time does not count.
    """

    task = "events"
    how_to_label = (
        "Give each recording a label file of the same name, which is empty if it has no events, or a column "
        "of labels (data.label_column names it)."
    )

    def __init__(self, *, periodic: bool = False, **common: Any) -> None:
        super().__init__(**common)
        self.periodic = periodic
        self._events: dict[Recording, list[Event]] = {}
        self._spans: dict[Recording, list[np.ndarray]] = {}

    def events(self, recording: Recording) -> list[Event]:
        """Those whose middle lies in the time that counts."""
        if recording not in self._events:
            by_class = dict(zip(self.classes, self.by_class(recording), strict=True))
            events = sorted(
                Event(each.start_s, each.end_s, name) for name, own in by_class.items() for each in own
            )
            warn_if_labelled_in_part(
                recording, self.signal(recording).duration_s, self.named_labels(recording)
            )
            events = without_doubles(events, recording.labels or recording.path)
            self._spans[recording] = [spans_s(with_label(events, name)) for name in self.classes]
            self._events[recording] = within(events, self.scored(recording))
        return self._events[recording]

    def spans_by_class(self, recording: Recording) -> list[np.ndarray]:
        self.events(recording)
        return self._spans[recording]

    def excerpts(self, recording: Recording) -> list[Signal]:
        return excerpts_of(
            self.signal(recording), self.scored(recording), self.framing.length / self.input_spec.sample_rate
        )

    def usual_window_s(self) -> float:
        """A power of two, so that the folds of a grid mostly agree on it."""
        usual_s = self._length_s(50)
        wanted_s = max(EVENTS_PER_WINDOW * usual_s, MIN_SAMPLES / self.input_spec.sample_rate)
        return 2.0 ** round(math.log2(wanted_s))

    def _length_s(self, percentile: float) -> float:
        """Of the training events of the class in which that length is shortest."""
        events = [event for recording in self.split.train for event in self.events(recording)]
        by_class = [[event.duration_s for event in with_label(events, name)] for name in self.classes]
        return min((float(np.percentile(own, percentile)) for own in by_class if own), default=1.0)

    def targets(self, recording: Recording, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
        """Which classes occur in each window, for `balance` to go by."""
        occurs = [
            np.searchsorted(own[:, 0], ends_s) > np.searchsorted(np.sort(own[:, 1]), starts_s, side="right")
            for own in self.spans_by_class(recording)
        ]
        known = covered_s(self.scored(recording), starts_s, ends_s) >= MIN_SCORED_SHARE * (ends_s - starts_s)
        return np.where(known[:, None], np.column_stack(occurs), np.nan)

    def example(self, recording: Recording, start: int, target: np.ndarray, rng: Generator | None) -> Example:
        signal, channels = self.signal(recording), self.input_spec.channels
        times_s = signal.start_s + (start + np.arange(self.framing.length)) / signal.sample_rate
        # The count of events begun so far survives a change of tempo, which a single marked sample would not.
        counts = [
            np.searchsorted(np.sort(own, axis=0)[:, end], times_s, side="right")
            for own in self.spans_by_class(recording)
            for end in (0, 1)
        ]
        begun, ended = np.array(counts[::2]), np.array(counts[1::2])
        tracks = np.vstack([begun > ended, begun - begun[:, :1], contains(self.scored(recording), times_s)])
        samples = self.cut(recording, start)
        for step in self.augmentations:
            if step.moves_time:
                samples, tracks = np.split(step(np.vstack([samples, tracks]), channels, rng), [len(samples)])
            else:
                samples = step(samples, channels, rng)
        active, begun = np.split(tracks[:-1].round(), 2)
        frames = np.stack([active, np.diff(begun, prepend=begun[:, :1]) > 0], axis=1)
        counts_here = (tracks[-1] > 0.5) & np.isfinite(samples).any(axis=0)
        return np.array(samples, np.float32), np.where(counts_here, frames, np.nan).astype(np.float32)

    def spec(self) -> Spec:
        return (
            super()
            .spec()
            .using("", periodic=self.periodic, shortest_event_s=self._length_s(SHORTEST_PERCENTILE))
        )
