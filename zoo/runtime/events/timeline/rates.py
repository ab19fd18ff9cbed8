"""From events of one class to a rate."""

from collections.abc import Sequence

import numpy as np

from zoo.runtime.events.timeline.events import Event


def rates_per_min(events: Sequence[Event]) -> tuple[np.ndarray, np.ndarray]:
    """The events' midpoints [n], and the unsmoothed rate that holds between each and the next [n - 1]."""
    middles_s = np.unique([event.middle_s for event in events])
    return middles_s, 60 / np.diff(middles_s)


def rate_at(events: Sequence[Event], times_s: np.ndarray) -> np.ndarray:
    """The rate at given times. The first and last extend outwards; without two events it is 0."""
    middles_s, rates = rates_per_min(events)
    if not len(rates):
        return np.zeros(len(times_s))
    return rates[np.clip(np.searchsorted(middles_s, times_s, side="right") - 1, 0, len(rates) - 1)]


def median_rate_per_min(events: Sequence[Event]) -> float | None:
    _, rates = rates_per_min(events)
    return float(np.median(rates)) if len(rates) else None
