"""Blood lactate as an exponential of heart rate."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize

from zoo.errors import UserError

RESTING_BPM, HIGHEST_BPM = 30.0, 220.0


@dataclass(frozen=True)
class LactateCurve:
    """lactate = b * exp(c * dHR), where dHR = (heart rate - 30) / (220 - 30)."""

    b: float
    c: float

    @classmethod
    def fit(cls, heart_rates_bpm: np.ndarray, lactates_mmol_l: np.ndarray, source: object = "") -> Self:
        """Least squares on lactate itself, not on its logarithm. `source` is named in an error."""
        effort, lactates = _effort(heart_rates_bpm), np.asarray(lactates_mmol_l, float)
        if (count := len(np.unique(effort))) < 2:
            raise UserError(
                f"{source}: a curve needs two or more step samples at different heart rates, but there "
                f"{'is one' if count else 'are none'}. Add samples, or leave this session out."
            )
        if not (lactates > 0).all():
            raise UserError(f"{source}: a lactate of {lactates.min():g} is impossible. Correct or remove it.")

        def residuals(log_b_and_c: np.ndarray) -> np.ndarray:
            return np.exp(log_b_and_c[0] + log_b_and_c[1] * effort) - lactates

        start = np.polyfit(effort, np.log(lactates), 1)[::-1]
        log_b, c = optimize.least_squares(residuals, start, xtol=1e-12, ftol=1e-12).x
        if c <= 1e-6:
            raise UserError(
                f"{source}: lactate does not rise with heart rate (c = {c:.2f}). "
                "Check the samples' times and stages, and the heart-rate monitor's clock."
            )
        return cls(float(np.exp(log_b)), float(c))

    def __call__(self, heart_rates_bpm: np.ndarray | float) -> np.ndarray:
        return self.b * np.exp(self.c * _effort(heart_rates_bpm))


def _effort(heart_rates_bpm: np.ndarray | float) -> np.ndarray:
    return (np.asarray(heart_rates_bpm, float) - RESTING_BPM) / (HIGHEST_BPM - RESTING_BPM)
