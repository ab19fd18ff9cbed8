"""Rates from events as they arrive, where the events form a rhythm."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from zoo.runtime.events.timeline.events import Event

LONGEST_CYCLE_S = 20.0  # a longer gap is held breath or a pause in the recording, and has no rate


class Rate(NamedTuple):
    time_s: float  # the midpoint of the later of two events
    rate_per_min: float
    label: str


@dataclass
class _Chain:
    """Events of one class with no long gap between them."""

    last_middle_s: float
    trusted: bool = False
    waiting: Rate | None = None


class RateTracker:
    """Gives the rate between consecutive events of a class.

    Two stray sounds are no rhythm, so a pair counts only if it has another class's event between
    them (a whole cycle), or once a third follows.
    """

    def __init__(self) -> None:
        self._chains: dict[str, _Chain] = {}
        self._last_label = ""

    def feed(self, events: Iterable[Event]) -> list[Rate]:
        # Events become final in the order of their ends, so this order does not depend on chunking.
        return [rate for event in sorted(events, key=lambda e: (e.end_s, e)) for rate in self._add(event)]

    def _add(self, event: Event) -> list[Rate]:
        alternated, self._last_label = self._last_label != event.label, event.label
        chain = self._chains.get(event.label)
        if chain is None or event.middle_s - chain.last_middle_s > LONGEST_CYCLE_S:
            self._chains[event.label] = _Chain(event.middle_s)
            return []
        if event.middle_s <= chain.last_middle_s:
            return []
        rate = Rate(event.middle_s, 60 / (event.middle_s - chain.last_middle_s), event.label)
        chain.last_middle_s = event.middle_s
        if not (chain.trusted or chain.waiting or alternated):
            chain.waiting = rate
            return []
        rates = [chain.waiting, rate] if chain.waiting else [rate]
        chain.trusted, chain.waiting = True, None
        return rates


def rates_of(events: Iterable[Event]) -> list[Rate]:
    """The rates of a whole recording, from its events of all classes, by time."""
    return sorted(RateTracker().feed(events))
