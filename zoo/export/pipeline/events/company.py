"""Trusting an event by the company it keeps."""

import numpy as np

from zoo.export.pipeline.arrays import (
    arange,
    concatenate,
    count_nonzero,
    full_like,
    largest,
    sort_by,
    stack,
    where,
)
from zoo.export.pipeline.events.rows import CONFIDENCE, END
from zoo.export.pipeline.tracing import Tensor, repeat
from zoo.runtime.events.timeline.company import Company


def weighed_by_company(events: Tensor, company: Company) -> Tensor:
    """Looks at ever farther neighbours, since a table of all pairs would not fit for a long recording."""
    events = sort_by(events, events[:, END])
    end_s, confidence, count = events[:, END], events[:, CONFIDENCE], events.size()

    def look_further(best: Tensor, distance: Tensor, _: Tensor) -> list[Tensor]:
        others = arange(count)[:, None] + stack([-distance, distance])
        existing = others.maximum(0).minimum(count - 1)
        near = others.equals(existing) & (abs(end_s[existing] - end_s[:, None]) <= company.reach_s)
        best = largest(concatenate([best, where(near, confidence[existing], 0)], axis=1), company.count)
        return [best, distance + 1, count_nonzero(near[:, 0])]

    nobody = full_like(confidence, 0)[:, None] + np.zeros(company.count)
    best, _, _ = repeat(look_further, lambda _best, _distance, found: found > 0, nobody, 1, count)
    factor = (best.sum(1) / company.count / company.enough).minimum(1)
    return concatenate([events[:, :CONFIDENCE], (confidence * factor)[:, None]], axis=1)
