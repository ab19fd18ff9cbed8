"""A recording as the rate task holds it."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class RateTake:
    traces: np.ndarray  # [traces, samples]
    start_s: int
    end_s: float
    spans: np.ndarray  # of the reference
    windows: np.ndarray  # each second that has a reference, as centre_s and rate_per_min

    @property
    def breathless(self) -> bool:
        return len(self.spans) > 0 and not self.spans[:, 2].any()
