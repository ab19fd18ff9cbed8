"""Fitting an interval to the errors on validation subjects."""

import numpy as np
import pandas as pd
from scipy import stats

from zoo.runtime.regression.interval import Interval

FEWEST_DEGREES = 3.0  # with fewer, Student's t would make the interval useless


def fit_interval(windows: pd.DataFrame, share: float, relative: bool) -> Interval | None:
    """From a table of `model`, `target` and `subject`. Every subject weighs alike.

    Much of an error is its subject's own, so a few subjects are a small sample however many windows they
    have. Their quantile is therefore widened as Student's t widens a normal one.
    """
    if (windows := windows.dropna(subset=["model", "target"])).empty:
        return None
    relative = relative and bool((windows[["model", "target"]] > 0).all(axis=None))
    errors = np.log(windows.target / windows.model) if relative else windows.target - windows.model
    by_subject = errors.groupby(windows.subject.to_numpy())
    weights = 1 / by_subject.transform("size").to_numpy()
    seen = np.quantile(errors.abs().to_numpy(), share, weights=weights, method="inverted_cdf")
    # Satterthwaite's degrees of freedom, for the share of the squared error that is between subjects.
    between = (by_subject.mean() ** 2).mean() / max(np.average(errors**2, weights=weights), 1e-300)
    degrees = max(FEWEST_DEGREES, by_subject.ngroups / max(between, 0.5) ** 2)
    level = (1 + share) / 2
    return Interval(share, float(seen * stats.t.ppf(level, degrees) / stats.norm.ppf(level)), relative)


def interval_scores(windows: pd.DataFrame) -> dict[str, float]:
    """Nothing for a model that has no interval."""
    if "low" not in windows or (known := windows.dropna(subset=["model", "target"])).empty:
        return {}
    return {
        "within_interval": float(known.target.between(known.low, known.high).mean()),
        "interval_width": float((known.high - known.low).mean()),
    }
