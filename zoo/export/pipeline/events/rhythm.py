"""Rates from events, where the events form a rhythm."""

from collections.abc import Sequence

import numpy as np

from zoo.export.pipeline.arrays import concatenate, full_like, sort_by, stack
from zoo.export.pipeline.events.rows import END, LABEL, START, by_name, in_order
from zoo.export.pipeline.tracing import Tensor, scan
from zoo.runtime.events.timeline.rhythm import LONGEST_CYCLE_S

RATE_COLUMNS = ("time_s", "rate_per_min", "label")


def rates_of(events: Tensor, classes: Sequence[str]) -> Tensor:
    events = in_order(events, classes, events[:, END])
    labels, middles_s = events[:, LABEL], (events[:, START] + events[:, END]) / 2
    alternated = ~labels.equals(_previous(labels, -1))
    owns = [labels.equals(label) for label in range(len(classes))]
    rates = concatenate([_rates(middles_s[own], alternated[own], label) for label, own in enumerate(owns)])
    return sort_by(rates, rates[:, 0], rates[:, 1], by_name(rates[:, 2], classes))


def _rates(middles_s: Tensor, alternated: Tensor, label: int) -> Tensor:
    _, latest_s = scan(lambda middle_s, latest_s: [latest_s.maximum(middle_s), latest_s], middles_s, -np.inf)
    advances = middles_s > latest_s.reshape(-1)
    middles_s, alternated = middles_s[advances], alternated[advances]
    cycles_s = middles_s - _previous(middles_s, -np.inf)
    paired = cycles_s <= LONGEST_CYCLE_S
    has_third = _previous(paired, False) | concatenate([paired, [False]])[1:]
    return stack([middles_s, 60 / cycles_s, full_like(middles_s, label)])[paired & (alternated | has_third)]


def _previous(values: Tensor, first: float) -> Tensor:
    return concatenate([[first], values])[:-1]
