"""Fitting the quality of rates to validation recordings under field conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from zoo.report.page import Section
from zoo.report.reliability import reliability_figure
from zoo.runtime.events.timeline.quality import Evidence, EvidenceTracker, RateQuality
from zoo.scoring.calibration import NEGATIVE_WEIGHT, fit_logistic
from zoo.tasks.events.device import GROSS_FACTOR, is_gross, is_right, ratio_to_truth
from zoo.tasks.events.thresholds import Detections

# Weights that suit many models and people. A validation set is too small to fit them from nothing.
PRIOR = RateQuality(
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
RATES_PER_SCENE = 8  # more than these are not independent, and share their weight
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
    breathing = _fit(_balanced(rates), "breathing", PRIOR.breathing)
    quality = replace(PRIOR, breathing=breathing, right=_fit(real, "right", PRIOR.right))
    return replace(quality, accept_from=_accept_from(real, qualities_of(quality, real)))


def qualities_of(quality: RateQuality, rates: pd.DataFrame) -> np.ndarray:
    rows = rates[list(Evidence._fields)].to_numpy()
    return np.array([quality.probability(Evidence(*row)) for row in rows])


def quality_section(quality: RateQuality, rates: pd.DataFrame, stand_ins: Sequence[str]) -> Section:
    text = "Fitted to the validation recordings under field conditions, which are mixed, not recorded."
    if stand_ins:
        text += f" Other sounds stood in for those that data.background lacks: {', '.join(stand_ins)}."
    if rates.empty:
        return Section("Quality in the field", f"{text} They gave no rate, so the usual weights are kept.")
    text += " The fit assumes one rate without breathing to ten with it, whereas the figure counts all alike."
    qualities = qualities_of(quality, rates)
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
    """Scales down the rates with breathing or those without, until their weights have the right ratio."""
    real, false = (rates.weight[rates.breathing == each].sum() for each in (True, False))
    if not (real and false):
        return rates.assign(weight=0.0)
    excess = false / (NEGATIVE_WEIGHT * real)
    return rates.assign(weight=rates.weight * np.where(rates.breathing, excess, 1 / excess).clip(max=1))


def _fit(rates: pd.DataFrame, outcome: str, prior: Mapping[str, float]) -> dict[str, float]:
    happened, weight = rates[outcome].to_numpy(bool), rates.weight.to_numpy()
    return fit_logistic(rates, weight * happened, weight * ~happened, prior)


def _accept_from(rates: pd.DataFrame, qualities: np.ndarray) -> float:
    """The highest threshold that keeps KEPT_SHARE, raised until at most MOST_GROSS are gross errors."""
    if not rates.right.any():
        return float(ACCEPT_FROM[-1])
    accepted = (qualities >= ACCEPT_FROM[:, None]) * rates.weight.to_numpy()
    kept = accepted @ rates.right.to_numpy() / rates.weight[rates.right].sum()
    safe = accepted @ rates.gross.to_numpy() <= MOST_GROSS * accepted.sum(axis=1)
    strictest = ACCEPT_FROM[kept >= KEPT_SHARE].max(initial=ACCEPT_FROM[0])
    return float(ACCEPT_FROM[safe & (strictest <= ACCEPT_FROM)].min(initial=ACCEPT_FROM[-1]))
