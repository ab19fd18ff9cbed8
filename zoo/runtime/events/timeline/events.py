"""Events on a timeline, and how they overlap."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, order=True)
class Event:
    start_s: float
    end_s: float
    label: str
    confidence: float = 1.0
    quality: int | None = None  # of a true event, where its label gives one: 1 (very unclear) to 5

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2


def with_label(events: Iterable[Event], label: str) -> list[Event]:
    return [event for event in events if event.label == label]


def confident(events: Iterable[Event], thresholds: Mapping[str, float]) -> list[Event]:
    """Events at or above their class's threshold. A class without one keeps them all."""
    return [event for event in events if event.confidence >= thresholds.get(event.label, 0.0)]


def spans_s(events: Sequence[Event]) -> np.ndarray:
    """Start and end of each event, as [events, 2]."""
    return np.array([(event.start_s, event.end_s) for event in events], dtype=float).reshape(-1, 2)


def overlap_s(first: Event, second: Event) -> float:
    """Shared time; negative where a gap lies between them."""
    return min(first.end_s, second.end_s) - max(first.start_s, second.start_s)


def most_confident(events: Iterable[Event], max_overlap: float) -> list[Event]:
    """Drop each event that shares more than `max_overlap` of the shorter one with a more confident event."""
    kept: list[Event] = []
    for event in sorted(events, key=lambda event: (-event.confidence, event)):
        if all(overlap_s(event, k) <= max_overlap * min(event.duration_s, k.duration_s) for k in kept):
            kept.append(event)
    return sorted(kept)
