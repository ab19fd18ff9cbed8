"""Times for unmarked recordings: a teacher proposes events, and tags say which of them to believe."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from zoo.data.cache import cached_array, cached_audio
from zoo.data.events.takes import Take
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.names import plain
from zoo.runtime.bundle import Bundle
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.events.timeline.events import Event, confident, overlap_s, with_label
from zoo.runtime.spec import Graph, Spec

DOUBT_SHARE = 0.5  # of a threshold: a candidate from there up to it is neither an event nor the lack of one
MIN_STRETCH_S = 1.0
OWN_THRESHOLD = 0.7  # a network in training has none yet


@dataclass(frozen=True)
class Lesson(Recording):
    """A stretch of a recording in which the events are taken as known. Times are the recording's."""

    start_s: float = 0.0
    end_s: float = 0.0
    events: tuple[Event, ...] = ()

    def within(self, take: Take) -> Take:
        start, stop = (round(time_s * take.sample_rate) for time_s in (self.start_s, self.end_s))
        events = [
            replace(event, start_s=event.start_s - self.start_s, end_s=event.end_s - self.start_s)
            for event in self.events
        ]
        return Take(take.audio[start:stop], take.sample_rate, events)


@dataclass(frozen=True)
class Teacher:
    """Any model of events. Only its events are used, so boxes can teach frames, and rules a network."""

    spec: Spec
    graph: Graph | None
    class_of: Mapping[str, str | None]  # the student's class for each of the teacher's
    digest: str | None = None  # of one that no longer changes, whose findings can be cached

    @classmethod
    def of_bundle(cls, model: str, class_of: Mapping[str, str | None]) -> Self:
        """`class_of` gives the student's classes by each plain name that stands for one."""
        bundle = Bundle.open(model)
        spec = bundle.spec
        if spec.task != "events":
            raise UserError(f"data.teacher={model} finds no events in audio. Choose a model that does.")
        ours = {name: class_of.get(plain(name)) for name in spec.classes}
        if untaught := sorted(set(filter(None, class_of.values())) - set(ours.values())):
            raise UserError(
                f"data.teacher={model} knows {spec.classes}, but not {untaught[0]!r}. "
                "Rename its classes with data.label_map, or leave it out to let the network teach itself."
            )
        return cls(spec, bundle.predictor().graph, ours, bundle.digest)

    @classmethod
    def of_student(cls, spec: Spec, graph: Graph) -> Self:
        thresholds = dict.fromkeys(spec.classes, OWN_THRESHOLD)
        return cls(replace(spec, thresholds=thresholds), graph, {name: name for name in spec.classes})

    def propose(self, path: Path, channel: int | None) -> tuple[list[Event], list[Event]]:
        """The events that it is sure of and those that it doubts, in the student's classes."""
        candidates = self._candidates(path, channel)
        sure = confident(candidates, self.spec.thresholds)
        lowered = {name: DOUBT_SHARE * value for name, value in self.spec.thresholds.items()}
        return self._renamed(sure), self._renamed(set(confident(candidates, lowered)) - set(sure))

    def _candidates(self, path: Path, channel: int | None) -> list[Event]:
        classes, rate = self.spec.classes, int(self.spec.sample_rate)

        def listen() -> np.ndarray:
            take = Take(cached_audio(path, rate, channel), rate)
            predictor = EventPredictor(replace(self.spec, thresholds={}), self.graph)
            found = predictor.candidates(take.blocks(), rate)
            return np.array([(e.start_s, e.end_s, classes.index(e.label), e.confidence) for e in found])

        rows: Any = (
            cached_array("proposals", [path, channel, self.digest], listen) if self.digest else listen()
        )
        return [Event(start, end, classes[int(index)], score) for start, end, index, score in rows.tolist()]

    def _renamed(self, events: Collection[Event]) -> list[Event]:
        return sorted(
            replace(event, label=label) for event in events if (label := self.class_of[event.label])
        )


def lessons_of(
    recording: Recording,
    duration_s: float,
    sure: Sequence[Event],
    doubted: Sequence[Event],
    tags: Collection[str] | None,
    longest_s: Mapping[str, float],
) -> list[Lesson]:
    """What is left of a recording once proposals and tags agree, and the doubts are cut out.

    Tags rule out the other classes, and call for an event of each of theirs: the likeliest doubted one,
    or the whole recording if it has one tag and is no longer than `longest_s` of that class.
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
    doubts = [doubt for doubt in doubted if all(overlap_s(doubt, event) <= 0 for event in events)]
    return [
        Lesson(
            recording.name,
            recording.path,
            recording.subject,
            start_s=start_s,
            end_s=end_s,
            events=tuple(sorted(event for event in events if start_s <= event.middle_s < end_s)),
        )
        for start_s, end_s in _between(doubts, duration_s)
        if end_s - start_s >= min(MIN_STRETCH_S, duration_s)
    ]


def _between(events: Sequence[Event], duration_s: float) -> list[tuple[float, float]]:
    spans, start_s = [], 0.0
    for event in sorted(events):
        spans.append((start_s, event.start_s))
        start_s = max(start_s, event.end_s)
    return [*spans, (start_s, duration_s)]
