"""The stretches in which a condition holds."""

import numpy as np


def runs_of(active: np.ndarray, max_gap: int = 0) -> list[tuple[int, int]]:
    """Start and stop of each run of True, bridging gaps of up to `max_gap`."""
    indices = np.flatnonzero(active)
    if not len(indices):
        return []
    breaks = np.diff(indices) > max_gap + 1
    starts, lasts = indices[np.r_[True, breaks]], indices[np.r_[breaks, True]]
    return list(zip(starts.tolist(), (lasts + 1).tolist(), strict=True))
