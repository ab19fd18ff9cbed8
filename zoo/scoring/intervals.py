"""Prediction intervals from the errors on validation subjects, and how often they hold."""

import numpy as np
import pandas as pd
from scipy import stats

FEWEST_DEGREES = 3.0  # with fewer, Student's t would make the interval useless


def interval_reach(errors: pd.Series, subjects: pd.Series, share: float) -> float:
    """The size that this share of a new subject's errors stays within. Every subject weighs alike.

    Much of an error is its subject's own, so a few subjects are a small sample however many windows they
    have. Their quantile is therefore widened as Student's t widens a normal one.
    """
    by_subject = errors.groupby(subjects.to_numpy())
    weights = 1 / by_subject.transform("size").to_numpy()
    seen = np.quantile(errors.abs().to_numpy(), share, weights=weights, method="inverted_cdf")
    # Satterthwaite's degrees of freedom, for the share of the squared error that is between subjects.
    between = (by_subject.mean() ** 2).mean() / max(np.average(errors**2, weights=weights), 1e-300)
    degrees = max(FEWEST_DEGREES, by_subject.ngroups / max(between, 0.5) ** 2)
    level = (1 + share) / 2
    return float(seen * stats.t.ppf(level, degrees) / stats.norm.ppf(level))


def interval_scores(windows: pd.DataFrame) -> dict[str, float]:
    """Nothing for a model that has no interval."""
    if "low" not in windows or (known := windows.dropna(subset=["model", "target"])).empty:
        return {}
    return {
        "within_interval": float(known.target.between(known.low, known.high).mean()),
        "interval_width": float((known.high - known.low).mean()),
    }
