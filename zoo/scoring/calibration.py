"""Calibrating a quality: the probability that a rate is right, fitted to validation recordings."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

PRIOR_PRECISION = 2.0
# The total weight of the examples without breathing, relative to the others, however many there are.
# With more, a model that mistakes one kind of sound would accept nothing. With less, it would trust any.
NEGATIVE_WEIGHT = 0.1


def fit_logistic(
    features: pd.DataFrame,
    positive: np.ndarray,
    negative: np.ndarray,
    prior: Mapping[str, float],
    min_weight: float = 0.0,
) -> dict[str, float]:
    """Logistic regression with a normal prior, which keeps a fit to a few subjects from overfitting.

    `prior` gives the mean of each weight by the name of its feature, and of the `bias`. `positive` and
    `negative` weigh each row's two outcomes. No weight but the bias falls below `min_weight`, so a higher
    feature never lowers the quality. With a model's log odds as the one feature, this is Platt scaling.
    """
    inputs, start = features.assign(bias=1.0)[list(prior)].to_numpy(float), np.array(list(prior.values()))

    def loss_and_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
        logits, moved = inputs @ weights, weights - start
        loss = positive @ np.logaddexp(0, -logits) + negative @ np.logaddexp(0, logits)
        gradient = inputs.T @ ((positive + negative) * expit(logits) - positive)
        return loss + PRIOR_PRECISION * moved @ moved / 2, gradient + PRIOR_PRECISION * moved

    bounds = [(None if name == "bias" else min_weight, None) for name in prior]
    fitted = minimize(loss_and_gradient, start, jac=True, bounds=bounds).x
    return dict(zip(prior, fitted.round(3).tolist(), strict=True))
