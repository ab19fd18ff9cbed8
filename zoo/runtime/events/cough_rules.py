"""The rule-based cough detector: denoise, select sounds, measure them, and check each feature's interval."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from zoo.errors import UserError
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.spec import Spec
from zoo.signals.events.cough_features import GROUPS, Group, group_of_feature
from zoo.signals.events.selection import Selection, Sound, SoundSelector


@dataclass(frozen=True)
class Interval:
    """A feature's allowed values. A value fits by 0.5 on a bound, and by 0.73 at one `edge` inside it."""

    feature: str
    min: float | None = None
    max: float | None = None
    edge: float = 1.0

    def margins(self, value: float) -> list[float]:
        """How far inside each bound a value lies, in edges; negative outside."""
        bounds = ((1, self.min), (-1, self.max))
        return [side * (value - bound) / self.edge for side, bound in bounds if bound is not None]


def combine(margins: np.ndarray, independent: bool) -> np.ndarray:
    """[..., bounds] -> a confidence, which is below 0.5 whenever a feature lies outside its interval.

    With `independent` rules the worst fit decides, as published. Otherwise the fits are multiplied, so a
    sound that only just passes several rules fails too.
    """
    fits = expit(margins)
    return fits.min(axis=-1, initial=1.0) if independent else fits.prod(axis=-1)


def confidence(features: Mapping[str, float], intervals: Sequence[Interval], independent: bool) -> float:
    margins = [margin for rule in intervals for margin in rule.margins(float(features[rule.feature]))]
    return float(combine(np.array(margins), independent))


def by_group(intervals: Sequence[Interval]) -> dict[Group, list[Interval]]:
    """The groups of features that these rules need, the cheapest first."""
    group_of = group_of_feature()
    if unknown := [rule.feature for rule in intervals if rule.feature not in group_of]:
        raise UserError(f"The cough rules have no feature {unknown[0]}. Choose from {', '.join(group_of)}.")
    rules = {group: [rule for rule in intervals if group_of[rule.feature] is group] for group in GROUPS}
    return {group: own for group, own in rules.items() if own}


class RulesDetector:
    """Gives every selected sound, so that the selection stage can be scored on its own.

    It stops measuring a sound once that has failed the threshold, so lower confidences are upper limits.
    """

    def __init__(self, spec: Spec) -> None:
        self.label, self.independent = spec.classes[0], spec.parameters["independent"]
        self.rules = by_group([Interval(**interval) for interval in spec.parameters["intervals"]])
        self.threshold = spec.thresholds.get(self.label, 0.0)
        self.selector = SoundSelector(Selection(**spec.parameters["selection"]))
        self.delay_s = self.selector.delay_s

    def feed(self, chunk: np.ndarray) -> list[Event]:
        return [self._classified(sound) for sound in self.selector.feed(chunk)]

    def flush(self) -> list[Event]:
        return [self._classified(sound) for sound in self.selector.flush()]

    def _classified(self, sound: Sound) -> Event:
        fit = 1.0
        for group, rules in self.rules.items():
            own = confidence(group(sound), rules, self.independent)
            fit = min(fit, own) if self.independent else fit * own
            if fit < self.threshold:  # further rules can only lower it
                break
        return Event(sound.start_s, sound.end_s, self.label, fit)


def rules_detector(spec: Spec, graph: None) -> RulesDetector:
    return RulesDetector(spec)
