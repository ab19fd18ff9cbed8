"""Rates from events, where the events form a rhythm."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from zoo.runtime.arrays import Array, concatenate, previous, take
from zoo.runtime.events.timeline.events import NS_PER_S, Event, EventTable, classes_of, to_ns

LONGEST_CYCLE_S = 20.0  # a longer gap is held breath or a pause in the recording, and has no rate
HISTORY_S = 10 * LONGEST_CYCLE_S  # older events change neither a rate nor its quality
LONG_AGO_NS = -(2**60)


class Rate(NamedTuple):
    time_s: float  # the midpoint of the later of two events
    rate_per_min: float
    label: str


class Cycles(NamedTuple):
    """The cycles that have a rate."""

    closing: Array  # the index of the later of its two events
    known_at: Array  # the index of the event from which on it counts
    rate_per_min: Array


def cycles_of(events: EventTable, class_count: int) -> Cycles:
    """Between consecutive events of a class. The events come in the order of their ends.

    Two stray sounds are no rhythm, so a pair counts only if it has another class's event between
    them (a whole cycle), or once a third follows.
    """
    middle_ns, alternates = events.middle_ns, events.label != previous(events.label, -1)

    def of_class(label: int) -> Cycles:
        own = np.flatnonzero(events.label == label)
        own = own[middle_ns[own] > previous(np.maximum.accumulate(middle_ns[own]), LONG_AGO_NS)]
        cycle_ns = middle_ns[own] - previous(middle_ns[own], LONG_AGO_NS)
        paired = cycle_ns <= to_ns(LONGEST_CYCLE_S)
        at_once = alternates[own] | previous(paired, False)
        cycles = Cycles(own, np.where(at_once, own, _next(own, 0)), 60 / (cycle_ns / NS_PER_S))
        return take(cycles, paired & (at_once | _next(paired, False)))

    return concatenate(*map(of_class, range(class_count)))


def _next(values: Array, last: Array) -> Array:
    return np.concatenate([values, [last]])[1:]


class RateTracker:
    """`cycles_of` for events as they arrive."""

    def __init__(self) -> None:
        self._history: list[Event] = []

    def feed(self, events: Iterable[Event]) -> list[Rate]:
        return self.feed_table(events)[0]

    def feed_table(self, events: Iterable[Event]) -> tuple[list[Rate], EventTable, Sequence[int]]:
        """The new rates, the recent and the new events, and the index there of each rate's closing event."""
        # Events become final in the order of their ends, so this order does not depend on chunking.
        old, known = len(self._history), self._history + sorted(events, key=lambda e: (e.end_s, e))
        self._history = [event for event in known if event.end_s >= known[-1].end_s - HISTORY_S]
        table = EventTable.of(known)
        cycles = cycles_of(table, max(1, len(classes_of(known))))
        cycles = take(cycles, np.lexsort((cycles.closing, cycles.known_at)))
        closing, _, rates = (column[cycles.known_at >= old].tolist() for column in cycles)
        found = [
            Rate(known[i].middle_s, rate, known[i].label) for i, rate in zip(closing, rates, strict=True)
        ]
        return found, table, closing


def rates_of(events: Iterable[Event]) -> list[Rate]:
    """The rates of a whole recording, from its events of all classes, by time."""
    return sorted(RateTracker().feed(events))
