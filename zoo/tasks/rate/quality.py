"""Platt scaling of a method's score, to the probability that its rate is right.

The spec keeps a histogram of the validation windows, so that a final model can pool those of its folds.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.runtime.rate.estimators import log_odds
from zoo.runtime.spec import Spec
from zoo.scoring.calibration import NEGATIVE_WEIGHT, fit_logistic
from zoo.tasks.rate.coverage import are_right

IDENTITY = {"slope": 1.0, "bias": 0.0}
MIN_SLOPE = 0.2  # a higher score must stay a higher quality
WINDOWS_PER_SUBJECT = 30  # more than these are not independent, and share their weight

Bins = Sequence[Sequence[float]]  # rows of a score's log odds, and the weights of right and wrong windows


def binned(windows: pd.DataFrame) -> list[list[float]]:
    windows = windows[windows["score"] > 0]
    real, right = (windows["reference"] > 0).to_numpy(), are_right(windows)
    weights = np.minimum(
        1, WINDOWS_PER_SUBJECT / windows.groupby("subject")["score"].transform("size").to_numpy()
    )
    if not real.all():
        weights[~real] *= min(1, NEGATIVE_WEIGHT * weights[real].sum() / weights[~real].sum())
    table = pd.DataFrame({"right": weights * right, "wrong": weights * ~right})
    sums = table.groupby(np.round(2 * log_odds(windows["score"].to_numpy())) / 2).sum()
    return sums.reset_index().round(3).to_numpy().tolist()


def fit_platt(bins: Bins) -> dict[str, float]:
    odds, right, wrong = np.reshape(bins, (-1, 3)).T
    return fit_logistic(pd.DataFrame({"slope": odds}), right, wrong, IDENTITY, MIN_SLOPE)


def bins_of_folds(folder: str, spec: Spec) -> list[Sequence[float]]:
    """The bins of the finished runs below `folder`, which must be models of the same kind."""
    runs = [path.parent for path in sorted(Path(folder).expanduser().glob("**/spec.json"))]
    specs = {run: read_json(run / "spec.json") for run in runs if (run / "metrics.json").exists()}
    if not specs:
        raise UserError(f"task.pool={folder} holds no finished runs. Train the folds first.")
    for run, theirs in specs.items():
        if _kind(theirs) != _kind(vars(spec)) or "validation" not in theirs["parameters"]:
            raise UserError(
                f"task.pool: {run} is another kind of model, or an older one. Give this one's folds."
            )
    return [row for theirs in specs.values() for row in theirs["parameters"]["validation"]]


def _kind(spec: Mapping[str, Any]) -> list[Any]:
    return [spec["method"], *map(spec["parameters"].get, ("kinds", "preset", "view"))]
