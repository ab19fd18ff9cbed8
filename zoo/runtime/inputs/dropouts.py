"""Bridging short dropouts inside a pipeline, whose input is evenly sampled already."""

import numpy as np

from zoo.runtime.arrays import Array, arange
from zoo.signals.resampling import SAME_INSTANT_S


def bridged(values: Array, max_gap_s: float, sample_rate: float) -> Array:
    """What `on_grid` gives for one such channel, in a form that export can trace."""
    known, places = np.isfinite(values), arange(values.shape[0])
    known_places = np.concatenate([[-1], places[known], [2**40]])
    known_values = np.concatenate([[np.nan], values[known], [np.nan]])
    before = np.cumsum(known)
    gaps = known_places[before + 1] - known_places[before]
    slopes = (known_values[before + 1] - known_values[before]) / gaps
    between = known_values[before] + slopes * (places - known_places[before])
    return np.where(
        known, values, np.where(gaps <= int((max_gap_s + SAME_INSTANT_S) * sample_rate), between, np.nan)
    )
