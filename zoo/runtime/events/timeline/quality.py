"""How far a rate can be trusted, judged by the events that led up to it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, Self

from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.rhythm import LONGEST_CYCLE_S, Rate, RateTracker
from zoo.runtime.spec import Spec

REMEMBERED = 8  # events before the one that completes a rate
RECENT_CYCLES = 5  # of them, those that ended longer ago belong to another stretch of sound
UNLIKE = 0.3  # the log ratio at which two cycles count as mostly different
SUREST = 0.95  # or a model that is always sure would outvote the rhythm


class Evidence(NamedTuple):
    """What speaks for a rate: more is always better."""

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


@dataclass(frozen=True)
class RateQuality:
    """Two logistic models, each a `bias` and weights by the names of `Evidence`.

    Their product keeps a steady beat from making up for sounds that are unlike breaths.
    """

    breathing: Mapping[str, float]  # the chance that the events are real
    right: Mapping[str, float]  # and, if so, that the rate is within 10 % of the truth
    accept_from: float

    def __post_init__(self) -> None:
        self.judge(Rate(0, 0, ""), Evidence(*[0] * len(Evidence._fields)))  # faulty numbers fail here

    @classmethod
    def of(cls, spec: Spec) -> Self | None:
        numbers = spec.parameters.get("rate_quality")
        return cls(**numbers) if numbers else None

    def chance(self, evidence: Evidence) -> float:
        return _logistic(self.breathing, evidence) * _logistic(self.right, evidence)

    def judge(self, rate: Rate, evidence: Evidence) -> JudgedRate:
        quality = self.chance(evidence)
        return JudgedRate(*rate, quality, quality >= self.accept_from)


class _Heard(NamedTuple):
    event: Event
    number: int
    cycle_s: float  # since the last event of its class, or 0 where that gives no rate
    between: int  # events of other classes since then


class EvidenceTracker:
    """The rates of a `RateTracker`, each with the evidence that there was when its event ended."""

    def __init__(self) -> None:
        self._rates = RateTracker()
        self._recent: deque[_Heard] = deque(maxlen=REMEMBERED)
        self._latest: dict[str, _Heard] = {}
        self._evidence: dict[str, Evidence] = {}  # of each class's latest event, whose rate may be waiting

    def feed(self, events: Iterable[Event]) -> list[tuple[Rate, Evidence]]:
        return [pair for event in sorted(events, key=lambda e: (e.end_s, e)) for pair in self._add(event)]

    def _add(self, event: Event) -> Iterator[tuple[Rate, Evidence]]:
        number = self._recent[-1].number + 1 if self._recent else 0
        before = self._latest.get(event.label, _Heard(event, number, 0, 0))
        cycle_s = event.middle_s - before.event.middle_s
        heard = _Heard(event, number, cycle_s * (0 < cycle_s <= LONGEST_CYCLE_S), number - before.number - 1)
        evidence = _evidence(heard, before.event, self._recent)
        for rate in self._rates.feed([event]):
            yield rate, evidence if rate.time_s == event.middle_s else self._evidence[event.label]
        self._recent.append(heard)
        self._latest[event.label], self._evidence[event.label] = heard, evidence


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


def _evidence(heard: _Heard, partner: Event, remembered: Sequence[_Heard]) -> Evidence:
    event, since_s = heard.event, heard.event.end_s - RECENT_CYCLES * heard.cycle_s
    recent = [each for each in remembered if since_s < each.event.end_s <= event.end_s]
    cycles = [each for each in recent if each.cycle_s]
    differences = (1 - math.exp(-abs(math.log(each.cycle_s / heard.cycle_s)) / UNLIKE) for each in cycles)
    shorter_s, longer_s = sorted([event.duration_s, partner.duration_s])
    return Evidence(
        sureness=fmean(_log_odds(each.event.confidence) for each in [*recent, heard]),
        weakest=_log_odds(min(event.confidence, partner.confidence)),
        turns=fmean(each.between == 1 for each in [*cycles, heard]),
        steadiness=-sum(differences) / (len(cycles) + 1),
        history=float(bool(cycles)),
        likeness=shorter_s / longer_s - 1 if longer_s else 0,
        unbroken=float(heard.between < 2),
    )


def _log_odds(confidence: float) -> float:
    chance = min(max(confidence, 1 - SUREST), SUREST)
    return math.log(chance / (1 - chance))


def _logistic(weights: Mapping[str, float], evidence: Evidence) -> float:
    values = evidence._asdict() | {"bias": 1.0}
    return (1 + math.tanh(sum(weight * values[name] for name, weight in dict(weights).items()) / 2)) / 2
