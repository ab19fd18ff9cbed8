"""Reliability diagrams and the expected calibration error: whether stated probabilities come true."""

import numpy as np
import pandas as pd

EDGES = (0.2, 0.4, 0.6, 0.8, 0.9)


def reliability(chances: np.ndarray, happened: np.ndarray) -> pd.DataFrame:
    """For each bin of probabilities that occurs: the mean `stated`, the share `observed`, and the `count`."""
    cases = pd.DataFrame({"stated": chances, "observed": happened}, dtype=float)
    ranges = cases.groupby(np.digitize(chances, EDGES))
    return ranges.mean().assign(count=ranges.size())


def calibration_error(chances: np.ndarray, happened: np.ndarray) -> float:
    """The mean gap between what was stated and what was observed."""
    ranges = np.digitize(chances, EDGES)
    return (
        float(np.abs(np.bincount(ranges, chances - happened)).sum() / len(chances))
        if len(chances)
        else np.nan
    )
