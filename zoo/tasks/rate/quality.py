"""Turning a method's score into the chance that its rate is right, by the validation windows.

Those are kept in the spec as bins, so that a final model can be calibrated on all of its folds' together.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.runtime.rate.estimators import log_odds
from zoo.runtime.spec import Spec
from zoo.tasks.rate.coverage import are_right

AS_STATED = {"slope": 1.0, "bias": 0.0}
PULL = 2.0  # towards that: the precision of a normal prior
LEAST_SLOPE = 0.2  # a higher score must stay a higher quality
WINDOWS_PER_SUBJECT = 30  # more than these are not independent, and share their weight
BREATHLESS_TO_REAL = 0.1  # in weight, however many there are

Bins = Sequence[Sequence[float]]  # rows of a score's log odds, the weight that was right, and the rest


def binned(windows: pd.DataFrame) -> list[list[float]]:
    windows = windows[windows["score"] > 0]
    real, right = (windows["reference"] > 0).to_numpy(), are_right(windows)
    weights = np.minimum(
        1, WINDOWS_PER_SUBJECT / windows.groupby("subject")["score"].transform("size").to_numpy()
    )
    if not real.all():
        weights[~real] *= min(1, BREATHLESS_TO_REAL * weights[real].sum() / weights[~real].sum())
    table = pd.DataFrame({"right": weights * right, "wrong": weights * ~right})
    sums = table.groupby(np.round(2 * log_odds(windows["score"].to_numpy())) / 2).sum()
    return sums.reset_index().round(3).to_numpy().tolist()


def fit_chance(bins: Bins) -> dict[str, float]:
    odds, right, wrong = np.reshape(bins, (-1, 3)).T
    inputs, start = np.column_stack([odds, np.ones(len(odds))]), np.array(list(AS_STATED.values()))

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        stated, moved = inputs @ weights, weights - start
        loss = right @ np.logaddexp(0, -stated) + wrong @ np.logaddexp(0, stated) + PULL * moved @ moved / 2
        return loss, inputs.T @ ((right + wrong) * expit(stated) - right) + PULL * moved

    fitted = minimize(cost, start, jac=True, bounds=[(LEAST_SLOPE, None), (None, None)]).x
    return dict(zip(AS_STATED, fitted.round(3).tolist(), strict=True))


def bins_of_folds(folder: str, spec: Spec) -> list[Sequence[float]]:
    """Of the finished runs below `folder`, which must be models of the same kind."""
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
