"""Fitting the quality of rates to validation recordings under field conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from zoo.report.page import Section
from zoo.report.reliability import reliability_figure
from zoo.runtime.events.timeline.quality import Evidence, EvidenceTracker, RateQuality
from zoo.tasks.events.device import GROSS_FACTOR, is_gross, is_right, ratio_to_truth
from zoo.tasks.events.thresholds import Detections

# Five or six people are few, and a good model finds next to nothing where nobody breathes. So the fit
# starts from the weights that suit many models and people, and moves as far as the validation data insist.
USUAL = RateQuality(
    breathing={"bias": -0.2, "sureness": 1.7, "turns": 0.3},
    right={
        "bias": -2.8,
        "sureness": 0.8,
        "weakest": 0.7,
        "turns": 0.7,
        "steadiness": 7.3,
        "history": 2.4,
        "likeness": 5.4,
        "unbroken": 2.8,
    },
    accept_from=0.85,
)
PULL = 2.0  # towards them: the precision of a normal prior
RATES_PER_SCENE = 8  # more than these are not independent, and share their weight
# Rates without breathing weigh this much against the others, however many there are. More, and a model that
# mistakes one kind of sound could accept nothing. Fewer, and one that mistook none would trust any sound.
FALSE_TO_REAL = 0.1
KEPT_SHARE = 0.85  # of the right rates
MOST_GROSS = 0.02
ACCEPT_FROM = np.arange(50, 91) / 100


def rate_table(
    candidates: Mapping[str, Sequence[Detections]], thresholds: Mapping[str, float]
) -> pd.DataFrame:
    """A row for each rate in each condition's scenes: its evidence, and how it compares with the truth."""
    rows = []
    for condition, scenes in candidates.items():
        for scene in scenes:
            rates = EvidenceTracker().feed(scene.above(thresholds).found)
            weight = min(1, RATES_PER_SCENE / max(1, len(rates)))
            rows += [
                (*evidence, ratio_to_truth(rate, scene.truth), weight, bool(scene.truth), condition)
                for rate, evidence in rates
            ]
    types = dict.fromkeys([*Evidence._fields, "ratio", "weight"], float) | {
        "breathing": bool,
        "condition": str,
    }
    table = pd.DataFrame(rows, columns=list(types)).astype(types)
    return table.assign(right=is_right(table.ratio), gross=is_gross(table.ratio))


def fit_quality(rates: pd.DataFrame) -> RateQuality:
    real = rates[rates.breathing]
    breathing = _fit(_balanced(rates), "breathing", USUAL.breathing)
    quality = replace(USUAL, breathing=breathing, right=_fit(real, "right", USUAL.right))
    return replace(quality, accept_from=_accept_from(real, chances(quality, real)))


def chances(quality: RateQuality, rates: pd.DataFrame) -> np.ndarray:
    return np.array([quality.chance(Evidence(*row)) for row in rates[list(Evidence._fields)].to_numpy()])


def quality_section(quality: RateQuality, rates: pd.DataFrame, stand_ins: Sequence[str]) -> Section:
    text = "Fitted to the validation recordings under field conditions, which are mixed, not recorded."
    if stand_ins:
        text += f" Other sounds stood in for those that data.background lacks: {', '.join(stand_ins)}."
    if rates.empty:
        return Section("Quality in the field", f"{text} They gave no rate, so the usual weights are kept.")
    text += " The fit assumes one rate without breathing to ten with it, whereas the figure counts all alike."
    qualities = chances(quality, rates)
    accepted = qualities >= quality.accept_from
    counts = {
        "rates": 1,
        "within 10 %": rates.right,
        "accepted": accepted,
        f"accepted, but off by {GROSS_FACTOR:g} times": accepted & rates.gross,
    }
    table = pd.DataFrame(counts).groupby(rates.condition, sort=False).sum().reset_index()
    figure = reliability_figure(qualities, rates.right.to_numpy(), quality.accept_from)
    return Section("Quality in the field", text, [table], [figure])


def _balanced(rates: pd.DataFrame) -> pd.DataFrame:
    """With the side that is too heavy for FALSE_TO_REAL made lighter."""
    real, false = (rates.weight[rates.breathing == each].sum() for each in (True, False))
    if not (real and false):
        return rates.assign(weight=0.0)
    excess = false / (FALSE_TO_REAL * real)
    return rates.assign(weight=rates.weight * np.where(rates.breathing, excess, 1 / excess).clip(max=1))


def _fit(rates: pd.DataFrame, outcome: str, usual: Mapping[str, float]) -> dict[str, float]:
    """Logistic regression with no negative weights, which only chance could have brought about."""
    inputs, start = rates.assign(bias=1.0)[list(usual)].to_numpy(), np.array(list(usual.values()))
    happened, weight = rates[outcome].to_numpy(float), rates.weight.to_numpy()

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds, moved = inputs @ weights, weights - start
        loss = weight @ (np.logaddexp(0, log_odds) - happened * log_odds) + PULL * moved @ moved / 2
        return loss, inputs.T @ (weight * (expit(log_odds) - happened)) + PULL * moved

    bounds = [(None if name == "bias" else 0, None) for name in usual]
    return dict(zip(usual, minimize(cost, start, jac=True, bounds=bounds).x.round(3).tolist(), strict=True))


def _accept_from(rates: pd.DataFrame, qualities: np.ndarray) -> float:
    """As strict as KEPT_SHARE allows, and stricter while more than MOST_GROSS of the accepted are far off."""
    if not rates.right.any():
        return float(ACCEPT_FROM[-1])
    accepted = (qualities >= ACCEPT_FROM[:, None]) * rates.weight.to_numpy()
    kept = accepted @ rates.right.to_numpy() / rates.weight[rates.right].sum()
    safe = accepted @ rates.gross.to_numpy() <= MOST_GROSS * accepted.sum(axis=1)
    strictest = ACCEPT_FROM[kept >= KEPT_SHARE].max(initial=ACCEPT_FROM[0])
    return float(ACCEPT_FROM[safe & (strictest <= ACCEPT_FROM)].min(initial=ACCEPT_FROM[-1]))
