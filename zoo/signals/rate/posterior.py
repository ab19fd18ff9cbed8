"""A network's posterior over candidate rates. One minus its sum is the probability of no breathing.

The candidates are evenly spaced in log rate, so faster breathing shifts the posterior and keeps its shape.
"""

import numpy as np

from zoo.signals.rate.presets import Preset

STEP = np.log(2) / 12  # between candidates
SUBSTEPS = 4  # bins of the posterior for each candidate
HALF_QUALITY_ERROR = 0.05
TOLERANCE = 0.1  # a rate is right within this share of the truth


def candidate_rates(preset: Preset, substeps: int = 1) -> np.ndarray:
    count = int(np.ceil(np.log(preset.max_rate_per_min / preset.min_rate_per_min) / STEP)) + 1
    return preset.min_rate_per_min * np.exp(STEP * ((np.arange(count * substeps) + 0.5) / substeps - 0.5))


def rates_from_posterior(posterior: np.ndarray, preset: Preset) -> tuple[np.ndarray, np.ndarray]:
    """[windows, bins] of probabilities -> the median rate, and the posterior's sharpness from 0 to 1.

    The sharpness is 0.5 where the median's expected error is 5 %, and 0.8 at 1.25 %.
    """
    log_rates, posterior = np.log(candidate_rates(preset, SUBSTEPS)), posterior.astype(float)
    posterior = (posterior + 1e-30) / (posterior + 1e-30).sum(axis=1, keepdims=True)
    below = posterior.cumsum(axis=1)
    rows, middle = np.arange(len(posterior)), (below >= 0.5).argmax(axis=1)
    median = log_rates[middle] + STEP / SUBSTEPS * (
        0.5 - (below[rows, middle] - 0.5) / posterior[rows, middle]
    )
    expected_error = (posterior * np.abs(log_rates - median[:, None])).sum(axis=1)
    return np.exp(median), HALF_QUALITY_ERROR / (HALF_QUALITY_ERROR + expected_error)


def mass_within_tolerance(posterior: np.ndarray, rates_per_min: np.ndarray, preset: Preset) -> np.ndarray:
    """For each window, the posterior probability that its rate is within TOLERANCE of the true one."""
    errors = np.abs(rates_per_min[:, None] / candidate_rates(preset, SUBSTEPS) - 1)
    shares = ((TOLERANCE - errors) / (STEP / SUBSTEPS) + 0.5).clip(0, 1)  # a bin on the border counts in part
    return (posterior * shares).sum(axis=1)
