"""What a model can show of what it learned."""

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


Exhibit: TypeAlias = pd.DataFrame | LearnedSpectrogram
