"""Events on a timeline, and how they overlap."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from zoo.runtime.arrays import Array, Columns, constant, take, while_loop

NS_PER_S = 10**9
OVERLAP_STEPS = 10_000  # a share of overlap is compared in whole numbers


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


def to_ns(seconds: float) -> int:
    return round(seconds * NS_PER_S)


def samples_to_ns(samples: Array, sample_rate: float) -> Array:
    period = NS_PER_S / Fraction(sample_rate).limit_denominator(1000)
    whole, rest = divmod(period.numerator, period.denominator)  # apart, or the product would overflow
    return samples * whole + samples * rest // period.denominator


class EventTable(NamedTuple):
    """Events as the decoders hold them: a column each, and labels as the numbers of their classes.

    Times are whole nanoseconds. They stay exact in a graph without float64, however long the recording is.
    """

    start_ns: Array
    end_ns: Array
    label: Array
    confidence: Array

    @classmethod
    def of(cls, events: Sequence[Event], classes: Sequence[str] = ()) -> Self:
        classes = classes or classes_of(events)
        start_ns, end_ns = np.rint(spans_s(events) * NS_PER_S).astype(np.int64).T
        labels = np.array([classes.index(event.label) for event in events], np.int64)
        return cls(start_ns, end_ns, labels, np.array([event.confidence for event in events], float))

    @property
    def duration_ns(self) -> Array:
        return self.end_ns - self.start_ns

    @property
    def middle_ns(self) -> Array:
        return (self.start_ns + self.end_ns) // 2

    def overlap_ns(self, other: Self) -> Array:
        return np.minimum(self.end_ns, other.end_ns) - np.maximum(self.start_ns, other.start_ns)

    def name_rank(self, classes: Sequence[str]) -> Array:
        """A key that sorts labels as their names do."""
        return constant([sorted(classes).index(name) for name in classes])[self.label]

    def in_order(self, classes: Sequence[str], *first: Array) -> Self:
        """By the key in `first`, and then as `Event`s sort."""
        keys = (self.confidence, self.name_rank(classes), self.end_ns, self.start_ns, *first)
        return take(self, np.lexsort(keys))

    def within(self, end_ns: Array) -> Self:
        """Trimmed to a recording."""
        return self._replace(start_ns=np.maximum(self.start_ns, 0), end_ns=np.minimum(self.end_ns, end_ns))

    def is_confident(self, classes: Sequence[str], thresholds: Mapping[str, float]) -> Array:
        """`confident` as a mask."""
        return self.confidence >= constant([float(thresholds.get(name, 0)) for name in classes])[self.label]

    def columns(self) -> Columns:
        times_s = {"start_s": self.start_ns / NS_PER_S, "end_s": self.end_ns / NS_PER_S}
        return times_s | {"label": self.label, "confidence": self.confidence}

    def events(self, classes: Sequence[str]) -> list[Event]:
        rows = zip(*(column.tolist() for column in self.columns().values()), strict=True)
        return [
            Event(start_s, end_s, classes[label], confidence) for start_s, end_s, label, confidence in rows
        ]


def classes_of(events: Iterable[Event]) -> list[str]:
    return sorted({event.label for event in events})


def non_max_suppression(start_ns: Array, end_ns: Array, ranked: Array, max_overlap: float) -> Array:
    """Of `ranked` indices, drop each that shares over `max_overlap` of the shorter span with a better one."""
    allowed_ns = (end_ns - start_ns) * round(max_overlap * OVERLAP_STEPS)

    def keep_best(state: tuple[Array, Array]) -> tuple[Array, Array]:
        kept, left = state
        best, rest = left[0], left[1:]
        shared_ns = np.minimum(end_ns[rest], end_ns[best]) - np.maximum(start_ns[rest], start_ns[best])
        apart = shared_ns * OVERLAP_STEPS <= np.minimum(allowed_ns[rest], allowed_ns[best])
        return np.concatenate([kept, left[:1]]), rest[apart]

    return while_loop(lambda state: state[1].shape[0] > 0, keep_best, (ranked[:0], ranked))[0]


def most_confident(events: Iterable[Event], max_overlap: float) -> list[Event]:
    """`non_max_suppression` by confidence."""
    ranked = sorted(events, key=lambda event: (-event.confidence, event))
    kept = non_max_suppression(*EventTable.of(ranked)[:2], np.arange(len(ranked)), max_overlap)
    return sorted(ranked[index] for index in kept)
