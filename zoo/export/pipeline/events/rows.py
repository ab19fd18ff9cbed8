"""Events as the rows of a table, in double precision as in the runtime."""

from collections.abc import Sequence

import numpy as np

from zoo.export.pipeline.arrays import concatenate, sort_by
from zoo.export.pipeline.tracing import Tensor, repeat, tensor

COLUMNS = ("start_s", "end_s", "label", "confidence")
START, END, LABEL, CONFIDENCE = range(len(COLUMNS))
NO_EVENTS = np.zeros((0, len(COLUMNS)))


def duration_s(events: Tensor) -> Tensor:
    return events[..., END] - events[..., START]


def middle_s(events: Tensor) -> Tensor:
    return (events[..., START] + events[..., END]) / 2


def overlap_s(first: Tensor, second: Tensor) -> Tensor:
    return first[..., END].minimum(second[..., END]) - first[..., START].maximum(second[..., START])


def of_class(values: Sequence[float], labels: Tensor) -> Tensor:
    return tensor(values, float)[labels.astype(np.int64)]


def by_name(labels: Tensor, classes: Sequence[str]) -> Tensor:
    """A key that sorts classes as their names do."""
    return of_class([sorted(classes).index(name) for name in classes], labels)


def in_order(events: Tensor, classes: Sequence[str], *first: Tensor) -> Tensor:
    """By the keys in `first`, and then as `Event`s sort."""
    names = by_name(events[:, LABEL], classes)
    return sort_by(events, *first, events[:, START], events[:, END], names, events[:, CONFIDENCE])


def without_overlaps(ranked: Tensor, max_overlap: float) -> Tensor:
    """Drop each row that shares more than `max_overlap` of the shorter one with an earlier row that stays."""

    def keep_best(kept: Tensor, left: Tensor) -> list[Tensor]:
        best, rest = left[:1], left[1:]
        apart = overlap_s(rest, best) <= max_overlap * duration_s(rest).minimum(duration_s(best))
        return [concatenate([kept, best]), rest[apart]]

    return repeat(keep_best, lambda _, left: left.size() > 0, ranked[:0], ranked)[0]
