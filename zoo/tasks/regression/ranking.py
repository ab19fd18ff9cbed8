"""Ranking features by neighbourhood component analysis, in its feature-weighting form for regression."""

import numpy as np
import pandas as pd
from scipy import optimize, special

MOST_ROWS = 300  # the work grows with their square
ITERATIONS = 40


def rank_features(
    features: pd.DataFrame, targets: np.ndarray, groups: np.ndarray | None = None, seed: int = 0
) -> pd.Series:
    """Each feature's weight, largest first.

    A row borrows the target of a neighbour, drawn with odds exp(-sum(weight * |difference|)). The weights
    minimise the expected absolute error plus their own sum over the number of rows. Rows of one group
    are never neighbours, or a feature would score by telling subjects apart.
    """
    rows = np.random.default_rng(seed).permutation(len(features))[:MOST_ROWS]
    chosen, values = features.iloc[rows], np.asarray(targets)[rows]
    scores = ((chosen - chosen.mean()) / chosen.std().replace(0, 1)).fillna(0).to_numpy(np.float32)
    count, width = scores.shape
    if not np.ptp(values):
        return pd.Series(0.0, features.columns)
    labels = np.asarray(groups)[rows] if groups is not None else rows
    labels = labels if len(set(labels)) > 1 else rows
    barred = np.where(labels[:, None] == labels, np.inf, 0)
    differences = np.abs(scores[:, None] - scores).reshape(-1, width)
    errors = np.abs(values[:, None] - values) / values.std()

    def objective(roots: np.ndarray) -> tuple[float, np.ndarray]:
        distances = (differences @ (roots**2).astype(np.float32)).reshape(count, count)
        shares = special.softmax(-distances - barred, axis=1)
        expected = (shares * errors).sum(axis=1, keepdims=True)
        pull = shares * (expected - errors)
        pull[np.abs(pull) < 1e-20] = 0  # subnormal numbers would slow the product a hundredfold
        slopes = pull.astype(np.float32).reshape(-1) @ differences
        return (expected.sum() + roots @ roots) / count, 2 * roots * (slopes + 1) / count

    start = np.full(width, 2 / np.sqrt(width))  # small enough that every row has many neighbours
    roots = optimize.minimize(
        objective, start, jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS}
    ).x
    return pd.Series(roots**2, features.columns).sort_values(ascending=False)
