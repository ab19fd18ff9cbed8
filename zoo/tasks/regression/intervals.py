"""Fitting an interval to the errors on validation subjects."""

import numpy as np
import pandas as pd

from zoo.runtime.regression.interval import Interval
from zoo.scoring.intervals import interval_reach


def fit_interval(windows: pd.DataFrame, share: float, relative: bool) -> Interval | None:
    """From a table of `model`, `target` and `subject`."""
    if (windows := windows.dropna(subset=["model", "target"])).empty:
        return None
    relative = relative and bool((windows[["model", "target"]] > 0).all(axis=None))
    errors = np.log(windows.target / windows.model) if relative else windows.target - windows.model
    return Interval(share, interval_reach(errors, windows.subject, share), relative)
