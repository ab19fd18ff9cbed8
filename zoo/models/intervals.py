"""Fitting feature intervals for a target precision.

Peeling picks the features, one bound at a time. All bounds are then refined together, and last moved in
or out by as much as it takes to reach the target on subjects that were held out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from zoo.runtime.cough_rules import Interval, combine

MAX_CUTS = 30
INNER_FOLDS = 5
CUT_QUANTILES = np.array([0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.08, 0.12])
# A cut is charged this share of the true events on top of those it loses, as unseen ones will reach
# farther than the seen. It favours a few strong rules over many that fit by chance.
CUT_COST = 0.05
EDGE = 0.6  # of a feature's spread among the true events
CLEARANCE = 0.3  # in edges, between a cut and the last true event inside it
FALSE_WEIGHT = 4.0  # of a false event against a missed one
WIDENINGS = np.linspace(4, -4, 161)  # in edges
REACH = 8.0  # in edges: a bound that refinement moves this far out has ceased to matter


@dataclass(frozen=True)
class Fit:
    """Intervals, and what to expect of them among the candidates of new subjects."""

    intervals: list[Interval]
    precision: float
    recall: float


def fit_intervals(
    features: pd.DataFrame, is_true: np.ndarray, subjects: Sequence[str], target: float, independent: bool
) -> Fit:
    edges = edges_of(features[is_true])
    scaled = (features / edges).to_numpy(float)
    signed = np.hstack([scaled, -scaled])  # so that every bound is a lower one
    folds = np.unique(subjects, return_inverse=True)[1] % INNER_FOLDS
    passing = np.zeros((len(WIDENINGS), len(signed)), bool)
    for fold in np.unique(folds):
        held_out = folds == fold
        learn = ~held_out if is_true[~held_out].any() else held_out  # one subject may have all the events
        columns, bounds = _fit_bounds(signed[learn], is_true[learn])
        margins = signed[held_out][:, columns] - bounds
        passing[:, held_out] = [combine(margins + widening, independent) >= 0.5 for widening in WIDENINGS]
    hits = passing[:, is_true].sum(axis=1)
    precisions = hits / np.maximum(passing.sum(axis=1), 1)
    # The most sensitive setting that reaches the target; of several, the middle one.
    best = np.minimum(precisions, target) == min(precisions.max(), target)
    ties = np.flatnonzero(best & (hits == hits[best].max()))
    chosen = ties[len(ties) // 2]

    intervals: dict[str, Interval] = {}
    columns, bounds = _fit_bounds(signed, is_true)
    for column, bound in zip(columns, bounds - WIDENINGS[chosen], strict=True):
        is_upper, index = divmod(column, len(edges))
        name, edge = edges.index[index], float(edges.iloc[index])
        old, value = intervals.get(name, Interval(name, edge=edge)), _rounded(bound * edge)
        intervals[name] = replace(old, max=-value) if is_upper else replace(old, min=value)
    return Fit(list(intervals.values()), float(precisions[chosen]), float(hits[chosen] / is_true.sum()))


def edges_of(true_features: pd.DataFrame) -> pd.Series:
    spread = (true_features.quantile(0.84) - true_features.quantile(0.16)) / 2
    return (EDGE * spread.where(spread > 0, 1.0)).map(_rounded)


def _fit_bounds(signed: np.ndarray, is_true: np.ndarray) -> tuple[list[int], np.ndarray]:
    cuts = _peel(signed[is_true], signed[~is_true])
    columns, first_guess = list(cuts), np.array(list(cuts.values()))
    if not cuts:
        return columns, first_guess
    values = signed[:, columns]

    def loss(bounds: np.ndarray) -> tuple[float, np.ndarray]:
        log_fit = log_expit(values - bounds).sum(axis=1) - 1e-6
        fit = np.exp(log_fit)
        total = -np.where(is_true, log_fit, FALSE_WEIGHT * np.log1p(-fit)).sum()
        return total, np.where(is_true, 1, -FALSE_WEIGHT * fit / (1 - fit)) @ expit(bounds - values)

    limits = [(guess - REACH, guess + REACH) for guess in first_guess]
    bounds = minimize(loss, first_guess, jac=True, method="L-BFGS-B", bounds=limits).x
    useful = np.flatnonzero(bounds > first_guess - REACH + 1)
    return [columns[index] for index in useful], bounds[useful]


def _peel(true: np.ndarray, false: np.ndarray) -> dict[int, float]:
    """Lower bounds by column. Each removes the most false events for the true ones that it loses."""
    cuts, charge = {}, CUT_COST * len(true)
    for _ in range(MAX_CUTS):
        bounds = np.sort(true, axis=0)[(CUT_QUANTILES * len(true)).astype(int)] - CLEARANCE
        lost, removed = (np.array([(rows < row).sum(axis=0) for row in bounds]) for rows in (true, false))
        if not removed.any():
            break
        depth, column = np.unravel_index((removed / (lost + charge)).argmax(), bounds.shape)
        cuts[int(column)] = bounds[depth, column]
        true, false = (rows[rows[:, column] >= bounds[depth, column]] for rows in (true, false))
    return cuts


def _rounded(value: float) -> float:
    """Rules are for reading."""
    return float(f"{value:.4g}")
