"""A teacher model proposes events, and a recording's tags decide which become pseudo-labels."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from zoo.data.cache import cached_array, cached_audio
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.names import plain
from zoo.runtime.bundle import Bundle
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.events.timeline.events import Event, confident, overlap_s, with_label
from zoo.runtime.spec import Graph, Spec

UNCERTAIN_FROM = 0.5  # candidates between this fraction of the threshold and the threshold are uncertain
MIN_STRETCH_S = 1.0
SELF_TRAINING_THRESHOLD = 0.7  # a network in training has no calibrated threshold yet


@dataclass(frozen=True)
class PseudoLabelled(Recording):
    """A segment of a recording with its pseudo-labels. Times count from the start of the recording."""

    start_s: float = 0.0
    end_s: float = 0.0
    events: tuple[Event, ...] = ()

    def within(self, take: LabelledAudio) -> LabelledAudio:
        start, stop = (round(time_s * take.sample_rate) for time_s in (self.start_s, self.end_s))
        events = [
            replace(event, start_s=event.start_s - self.start_s, end_s=event.end_s - self.start_s)
            for event in self.events
        ]
        return LabelledAudio(take.audio[start:stop], take.sample_rate, events)


@dataclass(frozen=True)
class Teacher:
    """Any event model. Only its decoded events are used, so it need not resemble the student."""

    spec: Spec
    graph: Graph | None
    class_of: Mapping[str, str | None]  # the student's class for each of the teacher's
    digest: str | None = None  # identifies a frozen teacher, whose proposals can be cached

    @classmethod
    def of_bundle(cls, model: str, class_of: Mapping[str, str | None]) -> Self:
        """`class_of` maps normalised class names to the student's classes."""
        bundle = Bundle.open(model)
        spec = bundle.spec
        if spec.task != "events":
            raise UserError(f"data.teacher={model} finds no events in audio. Choose a model that does.")
        ours = {name: class_of.get(plain(name)) for name in spec.classes}
        if missing := sorted(set(filter(None, class_of.values())) - set(ours.values())):
            raise UserError(
                f"data.teacher={model} knows {spec.classes}, but not {missing[0]!r}. "
                "Rename its classes with data.label_map, or leave it out to use self-training."
            )
        return cls(spec, bundle.predictor().graph, ours, bundle.digest)

    @classmethod
    def of_student(cls, spec: Spec, graph: Graph) -> Self:
        thresholds = dict.fromkeys(spec.classes, SELF_TRAINING_THRESHOLD)
        return cls(replace(spec, thresholds=thresholds), graph, {name: name for name in spec.classes})

    def propose(self, path: Path, channel: int | None) -> tuple[list[Event], list[Event]]:
        """The confident events and the uncertain ones, with the student's class names."""
        candidates = self._candidates(path, channel)
        sure = confident(candidates, self.spec.thresholds)
        lowered = {name: UNCERTAIN_FROM * value for name, value in self.spec.thresholds.items()}
        return self._renamed(sure), self._renamed(set(confident(candidates, lowered)) - set(sure))

    def _candidates(self, path: Path, channel: int | None) -> list[Event]:
        classes, rate = self.spec.classes, int(self.spec.sample_rate)

        def detect() -> np.ndarray:
            audio = LabelledAudio(cached_audio(path, rate, channel), rate)
            predictor = EventPredictor(replace(self.spec, thresholds={}), self.graph)
            found = predictor.candidates(audio.blocks(), rate)
            return np.array([(e.start_s, e.end_s, classes.index(e.label), e.confidence) for e in found])

        rows: Any = (
            cached_array("proposals", [path, channel, self.digest], detect) if self.digest else detect()
        )
        return [Event(start, end, classes[int(index)], score) for start, end, index, score in rows.tolist()]

    def _renamed(self, events: Collection[Event]) -> list[Event]:
        return sorted(
            replace(event, label=label) for event in events if (label := self.class_of[event.label])
        )


def pseudo_labelled_segments(
    recording: Recording,
    duration_s: float,
    sure: Sequence[Event],
    doubted: Sequence[Event],
    tags: Collection[str] | None,
    longest_s: Mapping[str, float],
) -> list[PseudoLabelled]:
    """The segments of a recording that lie between its uncertain (`doubted`) events.

    Events of classes that are not tagged are dropped. A tag without a confident event gets the likeliest
    uncertain one. Failing that, a recording with one tag counts as one event if it is no longer than
    `longest_s` of that class, and any other gives no segments.
    """
    events = [event for event in sure if tags is None or event.label in tags]
    doubted = [event for event in doubted if tags is None or event.label in tags]
    for tag in sorted(set(tags or ()) - {event.label for event in events}):
        if options := with_label(doubted, tag):
            events.append(max(options, key=lambda event: event.confidence))
        elif tags and len(tags) == 1 and duration_s <= longest_s[tag]:
            events.append(Event(0.0, duration_s, tag))
        else:
            return []
    uncertain = [each for each in doubted if all(overlap_s(each, event) <= 0 for event in events)]
    return [
        PseudoLabelled(
            recording.name,
            recording.path,
            recording.subject,
            start_s=start_s,
            end_s=end_s,
            events=tuple(sorted(event for event in events if start_s <= event.middle_s < end_s)),
        )
        for start_s, end_s in _between(uncertain, duration_s)
        if end_s - start_s >= min(MIN_STRETCH_S, duration_s)
    ]


def _between(events: Sequence[Event], duration_s: float) -> list[tuple[float, float]]:
    spans, start_s = [], 0.0
    for event in sorted(events):
        spans.append((start_s, event.start_s))
        start_s = max(start_s, event.end_s)
    return [*spans, (start_s, duration_s)]
