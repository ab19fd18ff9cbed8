"""Trusting an event by the company it keeps: breaths come in runs, and a sneeze or a passing car does not."""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from zoo.errors import UserError
from zoo.runtime.events.timeline.events import Event


@dataclass
class Company:
    """Scales each confidence down unless other confident events end within `reach_s` of the event's end.

    The factor is the mean confidence of the best `count` of them over `enough`, and at most 1. Later events
    cannot raise it past that, so within a run an event is passed on at once.
    """

    reach_s: float
    count: int = 2
    enough: float = 0.8

    def __post_init__(self) -> None:
        if not (self.reach_s > 0 and isinstance(self.count, int) and self.count > 0 and 0 < self.enough <= 1):
            raise UserError(
                "model.company needs a reach_s above 0, a count of 1 or more, and enough up to 1."
            )
        self._passed: list[Event] = []
        self._waiting: list[Event] = []

    def feed(self, events: Iterable[Event], complete_to_s: float) -> list[Event]:
        """Add events, and return the settled ones. None still to come ends by `complete_to_s`."""
        self._waiting = sorted([*self._waiting, *events], key=lambda event: (event.end_s, event))
        settled = []
        while self._waiting:  # in order, so that rates do not depend on who had to wait
            event = self._waiting[0]
            factor = self._factor(event)
            if factor < 1 and event.end_s + self.reach_s > complete_to_s:
                break
            self._passed.append(self._waiting.pop(0))
            settled.append(replace(event, confidence=event.confidence * factor))
        oldest_s = min([complete_to_s, *(event.end_s for event in self._waiting[:1])]) - self.reach_s
        self._passed = [event for event in self._passed if event.end_s >= oldest_s]
        return settled

    def flush(self, events: Iterable[Event]) -> list[Event]:
        return self.feed(events, math.inf)

    def _factor(self, event: Event) -> float:
        others = (*self._passed, *self._waiting[1:])
        near = (other.confidence for other in others if abs(other.end_s - event.end_s) <= self.reach_s)
        return min(1.0, sum(heapq.nlargest(self.count, near)) / self.count / self.enough)
