"""How far a rate can be trusted, judged by the events that led up to it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.rhythm import RateTracker
from zoo.runtime.spec import Spec


class JudgedRate(NamedTuple):
    time_s: float
    rate_per_min: float
    label: str
    quality: float = math.nan
    accepted: bool = True


def judged_rates(spec: Spec, events: Iterable[Event]) -> list[JudgedRate]:
    """The rates of a whole recording, by time."""
    return [JudgedRate(*rate) for rate in sorted(RateTracker().feed(events))]
