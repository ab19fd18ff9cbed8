"""What a model can show of what it learned."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class LearnedSpectrogram:
    """One clip, as [bands, frames], through a front-end before and after it learned."""

    static: np.ndarray
    learned: np.ndarray
    duration_s: float


@dataclass(frozen=True)
class LearnedBands:
    """A row for each band of an adaptive front-end: at the start, and after one or more trainings."""

    initial: pd.DataFrame
    learned: Sequence[pd.DataFrame]


Interpretation: TypeAlias = pd.DataFrame | LearnedSpectrogram | LearnedBands
