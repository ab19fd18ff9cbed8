"""Bland-Altman agreement between an estimate and its reference."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Agreement:
    """The mean difference, and the limits that hold 95 % of differences (NaN from a single pair)."""

    bias: float
    low: float
    high: float


def agreement(estimates: np.ndarray, references: np.ndarray) -> Agreement:
    differences = np.asarray(estimates, float) - references
    bias = float(differences.mean())
    spread = 1.96 * float(differences.std(ddof=1)) if len(differences) > 1 else np.nan
    return Agreement(bias, bias - spread, bias + spread)
