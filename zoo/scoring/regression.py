"""Errors of estimated values."""

import numpy as np
import torch
from torchmetrics.functional import mean_absolute_error, mean_absolute_percentage_error, mean_squared_error

from zoo.scoring.agreement import agreement


def regression_scores(estimates: np.ndarray, targets: np.ndarray) -> dict[str, float]:
    """Over the pairs in which both are known. MAPE is in percent, and leaves out targets of 0."""
    pairs = np.stack([estimates, targets]).astype(float)
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    if not pairs.size:
        return {}
    found, true = torch.from_numpy(np.ascontiguousarray(pairs))
    limits = agreement(*pairs)
    return {
        "rmse": float(mean_squared_error(found, true, squared=False)),
        "mape": 100 * float(mean_absolute_percentage_error(found[true != 0], true[true != 0])),
        "mae": float(mean_absolute_error(found, true)),
        "bias": limits.bias,
        "agreement_low": limits.low,
        "agreement_high": limits.high,
    }
