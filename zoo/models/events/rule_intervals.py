"""Fitting feature intervals for a target precision.

Bounds are added one at a time, each where it explains the labels best, and refined together. Last, all
are moved in or out by as much as it takes to reach the target on subjects that were held out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from zoo.runtime.events.cough_rules import Interval, combine

INNER_FOLDS = 5
EDGE = 0.8  # of a feature's spread among the true events
ROUNDING = 1e-5  # of a feature's size: a smaller spread is float32's, and differs between processors
FIRST_GUESSES = (0.01, 0.1, 0.3)  # a new bound is tried 1.5 edges outside these quantiles of the true events
FALSE_WEIGHT = 2.0  # of a false event against a missed one
WIDENINGS = np.linspace(3, -3, 241)  # in edges


@dataclass(frozen=True)
class Fit:
    """Intervals, and what to expect of them among the candidates of new subjects."""

    intervals: list[Interval]
    precision: float
    recall: float


def fit_intervals(
    features: pd.DataFrame,
    is_true: np.ndarray,
    subjects: Sequence[str],
    count: int,
    target: float,
    independent: bool,
) -> Fit:
    """`count` bounds in all, for a precision of `target`."""
    edges = edges_of(features[is_true])
    scaled = (features / edges).to_numpy(float)
    signed = np.hstack([scaled, -scaled])  # so that every bound is a lower one
    folds = np.unique(subjects, return_inverse=True)[1] % INNER_FOLDS
    passing = np.zeros((len(WIDENINGS), len(signed)), bool)
    for fold in np.unique(folds):
        held_out = folds == fold
        learn = ~held_out if is_true[~held_out].any() else held_out  # one subject may have all the events
        columns, bounds = _fit_bounds(signed[learn], is_true[learn], count)
        margins = signed[held_out][:, columns] - bounds
        passing[:, held_out] = [combine(margins + widening, independent) >= 0.5 for widening in WIDENINGS]
    hits = passing[:, is_true].sum(axis=1)
    precisions = hits / np.maximum(passing.sum(axis=1), 1)
    # The most sensitive setting that reaches the target; of several, the middle one.
    best = np.minimum(precisions, target) == min(precisions.max(), target)
    ties = np.flatnonzero(best & (hits == hits[best].max()))
    chosen = ties[len(ties) // 2]

    intervals: dict[str, Interval] = {}
    columns, bounds = _fit_bounds(signed, is_true, count)
    for column, bound in zip(columns, bounds - WIDENINGS[chosen], strict=True):
        is_upper, index = divmod(column, len(edges))
        name, edge = edges.index[index], float(edges.iloc[index])
        old, value = intervals.get(name, Interval(name, edge=edge)), _rounded(bound * edge, within=edge / 10)
        intervals[name] = replace(old, max=-value) if is_upper else replace(old, min=value)
    return Fit(list(intervals.values()), float(precisions[chosen]), float(hits[chosen] / is_true.sum()))


def edges_of(true_features: pd.DataFrame) -> pd.Series:
    spread = (true_features.quantile(0.84) - true_features.quantile(0.16)) / 2
    varies = spread > ROUNDING * true_features.median().abs()
    return (EDGE * spread.where(varies, 1.0)).map(_rounded)


def _fit_bounds(signed: np.ndarray, is_true: np.ndarray, count: int) -> tuple[list[int], np.ndarray]:
    """Columns and their lower bounds, by the likelihood of the labels under the product of the fits."""
    true, false = signed[is_true], signed[~is_true]
    guesses = np.quantile(true, FIRST_GUESSES, axis=0) - 1.5
    true_costs = np.array([-log_expit(true - guess).sum(axis=0) for guess in guesses])
    false_fits = np.array([expit(false - guess) for guess in guesses], np.float32)
    columns, bounds = list[int](), np.zeros(0)
    for _ in range(min(count, signed.shape[1])):
        so_far = 0.999 * combine(false[:, columns] - bounds, independent=False).astype(np.float32)
        left = so_far > 0.01
        relief = (
            np.log1p(-false_fits[:, left] * so_far[left, None]).sum(axis=1) - np.log1p(-so_far[left]).sum()
        )
        gains = FALSE_WEIGHT * relief - true_costs
        gains[:, columns] = -np.inf
        depth, column = np.unravel_index(gains.argmax(), gains.shape)
        columns.append(int(column))
        # A few steps only: bounds that are fitted to the end follow the training subjects too closely.
        start, rows = np.append(bounds, guesses[depth, column]), (signed[:, columns], is_true)
        bounds = minimize(_loss, start, rows, "L-BFGS-B", jac=True, options={"maxiter": 6}).x
    return columns, bounds


def _loss(bounds: np.ndarray, values: np.ndarray, is_true: np.ndarray) -> tuple[float, np.ndarray]:
    log_fit = log_expit(values - bounds).sum(axis=1) - 1e-6
    fit = np.exp(log_fit)
    total = -np.where(is_true, log_fit, FALSE_WEIGHT * np.log1p(-fit)).sum()
    return total, np.where(is_true, 1, -FALSE_WEIGHT * fit / (1 - fit)) @ expit(bounds - values)


def _rounded(value: float, within: float = np.inf) -> float:
    """Rules are for reading: four digits, or as many more as it takes."""
    shortened = (float(f"{value:.{digits}g}") for digits in range(4, 17))
    return next((short for short in shortened if abs(short - value) <= within), float(value))
