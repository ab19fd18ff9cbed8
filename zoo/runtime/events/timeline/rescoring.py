"""Rescoring an event by its context: breaths come in runs, and a sneeze or a passing car does not."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from zoo.errors import UserError
from zoo.runtime.arrays import Array, arange, while_loop
from zoo.runtime.events.timeline.events import Event, EventTable, to_ns
from zoo.runtime.spec import Spec

SPEC_KEY = "company"  # under which bundles store the settings
NEIGHBOURS = 16  # on each side that are looked at in one go


@dataclass
class ContextRescoring:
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
                "model.context_rescoring needs a reach_s above 0, a count of 1 or more, and enough up to 1."
            )
        self._passed: list[Event] = []
        self._waiting: list[Event] = []
        self._factors: list[float] = []  # of those that wait

    @classmethod
    def of(cls, spec: Spec) -> Self | None:
        return cls(**settings) if (settings := spec.parameters.get(SPEC_KEY)) else None

    def factors(self, events: EventTable) -> Array:
        """For events in the order of their ends."""
        end_ns, total = events.end_ns, events.end_ns.shape[0]
        numbers, reach_ns = arange(total)[:, None], to_ns(min(self.reach_s, 1e9))
        nearest = np.r_[-NEIGHBOURS:0, 1 : NEIGHBOURS + 1]

        # Ever farther neighbours, since a table of all pairs would not fit for a long recording.
        def look_further(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            best, offsets, _ = state
            others = (numbers + offsets).clip(0, total - 1)
            near = (others == numbers + offsets) & (abs(end_ns[others] - end_ns[:, None]) <= reach_ns)
            best = np.sort(np.concatenate([best, np.where(near, events.confidence[others], 0)], axis=1))
            return best[:, -self.count :], offsets + NEIGHBOURS * np.sign(nearest), near[:, -1].any()

        start = (numbers * np.zeros(self.count), nearest, total > 0)
        best = while_loop(lambda state: state[2], look_further, start)[0]
        return np.minimum(best.sum(axis=1) / self.count / self.enough, 1)

    def feed(self, events: Iterable[Event], complete_to_s: float) -> list[Event]:
        """Add events, and return the settled ones. None still to come ends by `complete_to_s`."""
        if events := list(events):
            self._waiting = sorted([*self._waiting, *events], key=lambda event: (event.end_s, event))
            known = EventTable.of([*self._passed, *self._waiting])
            self._factors = self.factors(known)[len(self._passed) :].tolist()
        settled = []
        for event, factor in zip(self._waiting, self._factors, strict=True):
            if factor < 1 and event.end_s + self.reach_s > complete_to_s:
                break  # later ones wait too, so that rates do not depend on who had to wait
            self._passed.append(event)
            settled.append(replace(event, confidence=event.confidence * factor))
        del self._waiting[: len(settled)], self._factors[: len(settled)]
        oldest_s = min([complete_to_s, *(event.end_s for event in self._waiting[:1])]) - 2 * self.reach_s
        self._passed = [event for event in self._passed if event.end_s >= oldest_s]
        return settled

    def flush(self, events: Iterable[Event]) -> list[Event]:
        return self.feed(events, math.inf)
