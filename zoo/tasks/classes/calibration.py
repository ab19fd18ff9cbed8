"""Choosing the smoothing, the temperature and any thresholds on the validation windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import minimize_scalar

from zoo.runtime.classes.decoder import probabilities_of, smoothed

LOG_TEMPERATURES = (np.log(0.2), np.log(10))
MAX_TRUSTED = 100  # neighbouring windows err together, so even many count as few independent ones
THRESHOLDS = np.arange(5, 96) / 100
EQUAL_WITHIN = 0.02  # of F1
MIN_POSITIVES = 5


@dataclass(frozen=True)
class Outputs:
    """A recording's consecutive windows."""

    logits: np.ndarray  # [windows, classes]
    usable: np.ndarray  # [windows]: false for a gap
    truth: np.ndarray  # [windows, classes], NaN where it is not known

    def smoothed(self, reach: int) -> tuple[np.ndarray, np.ndarray]:
        """The logits and the truth of the windows that can be scored."""
        logits = sliding_window_view(np.pad(self.logits, [(reach, reach), (0, 0)]), 2 * reach + 1, axis=0)
        usable = sliding_window_view(np.pad(self.usable, reach), 2 * reach + 1)
        scored = self.usable & np.isfinite(self.truth).all(axis=1)
        return smoothed(logits.transpose(0, 2, 1), usable, reach)[scored], self.truth[scored]


@dataclass(frozen=True)
class Fit:
    smoothing: int
    temperature: float
    log_loss: float
    probabilities: np.ndarray
    truth: np.ndarray


def fit_temperature(recordings: Sequence[Outputs], smoothing: int, multi_label: bool) -> Fit:
    """As in Platt's method, the targets are softened, so a faultless validation does not claim certainty."""
    logits, truth = map(np.concatenate, zip(*(each.smoothed(smoothing) for each in recordings), strict=True))
    outcomes = 2 if multi_label else truth.shape[1]
    doubt = 1 / (min(len(truth), MAX_TRUSTED) + 2)
    wanted = truth * (1 - doubt) + (1 - truth) * doubt / (outcomes - 1)

    def log_loss(log_temperature: float) -> float:
        stated = probabilities_of(logits.astype(float), np.exp(log_temperature), multi_label).clip(
            1e-9, 1 - 1e-9
        )
        losses = wanted * np.log(stated) + multi_label * (1 - wanted) * np.log1p(-stated)
        return float(-losses.sum(axis=1).mean())

    best = minimize_scalar(log_loss, bounds=LOG_TEMPERATURES, method="bounded")
    temperature = round(float(np.exp(best.x)), 3)
    return Fit(
        smoothing, temperature, float(best.fun), probabilities_of(logits, temperature, multi_label), truth > 0
    )


def fit_threshold(probabilities: np.ndarray, truth: np.ndarray) -> float:
    """For one class: of the thresholds whose F1 is close to the best, the one nearest to a half."""
    if truth.sum() < MIN_POSITIVES:
        return 0.5
    predicted = probabilities >= THRESHOLDS[:, None]
    f1 = 2 * (predicted & truth).sum(axis=1) / (predicted.sum(axis=1) + truth.sum())
    good = THRESHOLDS[f1 >= f1.max() - EQUAL_WITHIN]
    return float(good[abs(good - 0.5).argmin()])
