"""How far a rate can be trusted, judged by the events that led up to it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from zoo.moved import keeps_old_names
from zoo.runtime.arrays import Array, Columns, arange, previous, take
from zoo.runtime.events.timeline.events import NS_PER_S, Event, EventTable, to_ns
from zoo.runtime.events.timeline.rhythm import LONGEST_CYCLE_S, Rate, RateTracker, cycles_of
from zoo.runtime.spec import Spec

HISTORY_EVENTS = 8  # before the one that completes a rate
RECENT_CYCLES = 5  # of them, those that ended longer ago belong to another stretch of sound
CYCLE_LOG_SCALE = 0.3  # the log ratio at which two cycles count as mostly different
MAX_CONFIDENCE = 0.95  # or a model that is always sure would outvote the rhythm


class Evidence(NamedTuple):
    """The features of a rate's quality, where more is always better. Bundles store weights by these names."""

    sureness: float  # the mean log odds of the recent events
    weakest: float  # the lower log odds of the rate's own two events
    turns: float  # the share of the recent cycles that hold one other event
    steadiness: float  # -1 to 0: how little the recent cycles differ from this one
    history: float  # 1 if there is a recent cycle
    likeness: float  # -1 to 0: how little the two events differ in length
    unbroken: float  # 0 if two or more other events lie between them, which means that one was missed


class JudgedRate(NamedTuple):
    time_s: float
    rate_per_min: float
    label: str
    quality: float = math.nan  # for a model that was calibrated without
    accepted: bool = True


@keeps_old_names
@dataclass(frozen=True)
class RateQuality:
    """Two logistic models, each a `bias` and weights by the names of `Evidence`.

    Their product keeps a steady beat from making up for sounds that are unlike breaths.
    """

    breathing: Mapping[str, float]  # the probability that the events are real
    right: Mapping[str, float]  # and, if so, that the rate is within 10 % of the truth
    accept_from: float

    def __post_init__(self) -> None:
        self.judge(Rate(0, 0, ""), Evidence(*[0] * len(Evidence._fields)))  # faulty numbers fail here

    @classmethod
    def of(cls, spec: Spec) -> Self | None:
        numbers = spec.parameters.get("rate_quality")
        return cls(**numbers) if numbers else None

    def probability(self, evidence: Evidence) -> Array:
        """For one rate, or for columns of evidence."""
        return _logistic(self.breathing, evidence) * _logistic(self.right, evidence)

    def verdicts(self, evidence: Evidence) -> Columns:
        quality = self.probability(evidence)
        return {"quality": quality, "accepted": quality >= self.accept_from}

    def judge(self, rate: Rate, evidence: Evidence) -> JudgedRate:
        return JudgedRate(*rate, *(each.item() for each in self.verdicts(evidence).values()))


def evidence_of(events: EventTable) -> Evidence:
    """The evidence that there was when each event ended. The events come in the order of their ends."""
    numbers = arange(events.label.shape[0])
    by_class = np.argsort(events.label, kind="stable")
    follows_own = events.label[by_class] == previous(events.label[by_class], -1)
    partner = np.where(follows_own, previous(by_class, 0), by_class)[np.argsort(by_class)]
    between = numbers - partner - 1  # events of other classes since the last of its own
    cycle_ns = events.middle_ns - events.middle_ns[partner]
    cycle_ns = np.where((cycle_ns > 0) & (cycle_ns <= to_ns(LONGEST_CYCLE_S)), cycle_ns, 0)

    # [events, HISTORY_EVENTS]
    back = numbers[:, None] - np.arange(1, HISTORY_EVENTS + 1)
    earlier = np.maximum(back, 0)
    ago_ns = events.end_ns[:, None] - events.end_ns[earlier]
    recent = (back >= 0) & (ago_ns >= 0) & (ago_ns < RECENT_CYCLES * cycle_ns[:, None])
    cycles, nonzero_ns = recent & (cycle_ns[earlier] > 0), np.maximum(cycle_ns, 1)
    differences = 1 - np.exp(-abs(np.log(nonzero_ns[earlier] / nonzero_ns[:, None])) / CYCLE_LOG_SCALE)

    def mean(own: Array, others: Array, counted: Array) -> Array:
        return (own + np.where(counted, others, 0).sum(axis=1)) / (1 + counted.sum(axis=1))

    confidence = events.confidence.clip(1 - MAX_CONFIDENCE, MAX_CONFIDENCE)
    log_odds, in_turn = np.log(confidence / (1 - confidence)), (between == 1).astype(float)
    length_s = np.maximum(events.duration_ns, 1) / NS_PER_S
    return Evidence(
        sureness=mean(log_odds, log_odds[earlier], recent),
        weakest=np.minimum(log_odds, log_odds[partner]),
        turns=mean(in_turn, in_turn[earlier], cycles),
        steadiness=-mean(0, differences, cycles),
        history=cycles.any(axis=1).astype(float),
        likeness=np.minimum(length_s, length_s[partner]) / np.maximum(length_s, length_s[partner]) - 1,
        unbroken=(between < 2).astype(float),
    )


def rate_columns(events: EventTable, spec: Spec) -> Columns:
    """The rows of `rate.csv` for a whole recording."""
    events = events.in_order(spec.classes, events.end_ns)
    cycles = cycles_of(events, len(spec.classes))
    closing = take(events, cycles.closing)
    columns = {
        "time_s": closing.middle_ns / NS_PER_S,
        "rate_per_min": cycles.rate_per_min,
        "label": closing.label,
    }
    if quality := RateQuality.of(spec):
        columns |= quality.verdicts(take(evidence_of(events), cycles.closing))
    return take(
        columns, np.lexsort((closing.name_rank(spec.classes), cycles.rate_per_min, closing.middle_ns))
    )


class EvidenceTracker:
    """The rates of a `RateTracker`, each with the evidence that there was when its event ended."""

    def __init__(self) -> None:
        self._rates = RateTracker()

    def feed(self, events: Iterable[Event]) -> list[tuple[Rate, Evidence]]:
        rates, table, closing = self._rates.feed_table(events)
        rows = np.stack(evidence_of(table), axis=1)[closing].tolist() if rates else []
        return [(rate, Evidence(*row)) for rate, row in zip(rates, rows, strict=True)]


class RateJudge:
    """Events in, the rows of `rate.csv` out."""

    def __init__(self, spec: Spec) -> None:
        self.quality, self._tracker = RateQuality.of(spec), EvidenceTracker()
        self.given = self.accepted = 0

    def feed(self, events: Iterable[Event]) -> list[JudgedRate]:
        rates = sorted(
            self.quality.judge(rate, evidence) if self.quality else JudgedRate(*rate)
            for rate, evidence in self._tracker.feed(events)
        )
        self.given += len(rates)
        self.accepted += sum(rate.accepted for rate in rates)
        return rates


def _logistic(weights: Mapping[str, float], evidence: Evidence) -> Array:
    values = evidence._asdict() | {"bias": 0 * evidence.history + 1}
    return (1 + np.tanh(sum(weight * values[name] for name, weight in dict(weights).items()) / 2)) / 2
