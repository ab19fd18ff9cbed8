"""A network's belief: a probability for each candidate rate. What they lack of 1 is that of no breathing.

Candidates are evenly spaced in the logarithm of the rate, so faster breathing only shifts it along that axis.
"""

import numpy as np

from zoo.signals.rate.presets import Preset

STEP = np.log(2) / 12  # between candidates
SUBSTEPS = 4  # a belief is this much finer
HALF_QUALITY_ERROR = 0.05
TOLERANCE = 0.1  # a rate is right within this share of the truth


def candidate_rates(preset: Preset, substeps: int = 1) -> np.ndarray:
    count = int(np.ceil(np.log(preset.max_rate_per_min / preset.min_rate_per_min) / STEP)) + 1
    return preset.min_rate_per_min * np.exp(STEP * ((np.arange(count * substeps) + 0.5) / substeps - 0.5))


def rates_from_belief(belief: np.ndarray, preset: Preset) -> tuple[np.ndarray, np.ndarray]:
    """[windows, fine candidates] of probabilities -> the median rate, and its narrowness from 0 to 1.

    That is 0.5 where the belief expects the median to be 5 % off, and 0.8 at 1.25 %.
    """
    log_rates, belief = np.log(candidate_rates(preset, SUBSTEPS)), belief.astype(float)
    belief = (belief + 1e-30) / (belief + 1e-30).sum(axis=1, keepdims=True)
    below = belief.cumsum(axis=1)
    rows, middle = np.arange(len(belief)), (below >= 0.5).argmax(axis=1)
    median = log_rates[middle] + STEP / SUBSTEPS * (0.5 - (below[rows, middle] - 0.5) / belief[rows, middle])
    expected_error = (belief * np.abs(log_rates - median[:, None])).sum(axis=1)
    return np.exp(median), HALF_QUALITY_ERROR / (HALF_QUALITY_ERROR + expected_error)


def chance_of_being_right(belief: np.ndarray, rates_per_min: np.ndarray, preset: Preset) -> np.ndarray:
    """The belief in those candidates of which each rate is within TOLERANCE."""
    errors = np.abs(rates_per_min[:, None] / candidate_rates(preset, SUBSTEPS) - 1)
    shares = ((TOLERANCE - errors) / (STEP / SUBSTEPS) + 0.5).clip(0, 1)  # of a candidate on the border
    return (belief * shares).sum(axis=1)
