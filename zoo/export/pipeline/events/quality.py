"""How far a rate can be trusted."""

from collections.abc import Mapping

import numpy as np

from zoo.export.pipeline.arrays import arange, concatenate, exp, full_like, log, put, where
from zoo.export.pipeline.events.rows import CONFIDENCE, END, LABEL, duration_s, middle_s
from zoo.export.pipeline.tracing import Tensor
from zoo.runtime.events.timeline.quality import RECENT_CYCLES, REMEMBERED, SUREST, UNLIKE, RateQuality
from zoo.runtime.events.timeline.rhythm import LONGEST_CYCLE_S


def evidence_of(events: Tensor, class_count: int) -> dict[str, Tensor]:
    """The fields of `Evidence` for each event. They come in the order of their ends."""
    numbers = partners = arange(events.size())
    for label in range(class_count):
        own = events[:, LABEL].equals(label)
        partners = put(partners, own, concatenate([numbers[own][:1], numbers[own][:-1]]))
    between = numbers - partners - 1
    cycle_s = middle_s(events) - middle_s(events[partners])
    cycle_s = where((cycle_s > 0) & (cycle_s <= LONGEST_CYCLE_S), cycle_s, 0)

    # [events, REMEMBERED]
    back = numbers[:, None] - np.arange(1, REMEMBERED + 1)
    earlier, since_s = back.maximum(0), events[:, END] - RECENT_CYCLES * cycle_s
    recent = (back >= 0) & (events[:, END][earlier] > since_s[:, None])
    cycles = recent & (cycle_s[earlier] > 0)
    differences = 1 - exp(-abs(log(cycle_s[earlier] / cycle_s[:, None])) / UNLIKE)

    def mean(own: Tensor, others: Tensor, counted: Tensor) -> Tensor:
        return (own + where(counted, others, 0).sum(1)) / (1 + counted.astype(float).sum(1))

    sure = events[:, CONFIDENCE].maximum(1 - SUREST).minimum(SUREST)
    log_odds, in_turn, length_s = log(sure / (1 - sure)), between.equals(1).astype(float), duration_s(events)
    return {
        "sureness": mean(log_odds, log_odds[earlier], recent),
        "weakest": log_odds.minimum(log_odds[partners]),
        "turns": mean(in_turn, in_turn[earlier], cycles),
        "steadiness": -mean(full_like(cycle_s, 0), differences, cycles),
        "history": cycles.astype(float).max(1),
        "likeness": length_s.minimum(length_s[partners]) / length_s.maximum(length_s[partners]) - 1,
        "unbroken": (between < 2).astype(float),
    }


def chance_of(evidence: Mapping[str, Tensor], quality: RateQuality) -> Tensor:
    def logistic(weights: Mapping[str, float]) -> Tensor:
        terms = (weight * evidence[name] for name, weight in weights.items() if name != "bias")
        return 1 / (1 + exp(-sum(terms, full_like(evidence["history"], weights.get("bias", 0)))))

    return logistic(quality.breathing) * logistic(quality.right)
