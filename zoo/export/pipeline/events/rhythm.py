"""Rates from events, where the events form a rhythm."""

import numpy as np

from zoo.export.pipeline.arrays import Table, concatenate, flatnonzero, sort_by, stack
from zoo.export.pipeline.events.quality import chance_of, evidence_of
from zoo.export.pipeline.events.rows import END, LABEL, by_name, in_order, middle_s
from zoo.export.pipeline.tracing import Tensor, scan
from zoo.runtime.events.timeline.quality import RateQuality
from zoo.runtime.events.timeline.rhythm import LONGEST_CYCLE_S
from zoo.runtime.spec import Spec


def rates_of(events: Tensor, spec: Spec) -> Table:
    events = in_order(events, spec.classes, events[:, END])
    by_class = [_cycles(events, label) for label in range(len(spec.classes))]
    closing, cycles_s = (concatenate(parts) for parts in zip(*by_class, strict=True))
    times_s, rates, labels = middle_s(events[closing]), 60 / cycles_s, events[closing, LABEL]
    columns = {"time_s": times_s, "rate_per_min": rates, "label": labels}
    if quality := RateQuality.of(spec):
        chance = chance_of(evidence_of(events, len(spec.classes)), quality)[closing]
        columns |= {"quality": chance, "accepted": (chance >= quality.accept_from).astype(float)}
    rows = sort_by(stack(list(columns.values())), times_s, rates, by_name(labels, spec.classes))
    return Table(rows, list(columns))


def _cycles(events: Tensor, label: int) -> tuple[Tensor, Tensor]:
    """A class's cycles that have a rate: the number of the event that ends each, and its length."""
    labels, middles_s = events[:, LABEL], middle_s(events)
    own = flatnonzero(labels.equals(label))
    _, latest_s = scan(lambda now_s, latest_s: [latest_s.maximum(now_s), latest_s], middles_s[own], -np.inf)
    own = own[middles_s[own] > latest_s.reshape(-1)]
    cycles_s = middles_s[own] - _previous(middles_s[own], -np.inf)
    paired = cycles_s <= LONGEST_CYCLE_S
    alternated = ~_previous(labels, -1)[own].equals(label)
    has_third = _previous(paired, False) | concatenate([paired, [False]])[1:]
    trusted = paired & (alternated | has_third)
    return own[trusted], cycles_s[trusted]


def _previous(values: Tensor, first: float) -> Tensor:
    return concatenate([[first], values])[:-1]
