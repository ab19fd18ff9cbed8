"""A recording's traces, with its reference rate."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class TracedRecording:
    traces: np.ndarray  # [traces, samples]
    start_s: int
    end_s: float
    spans: np.ndarray  # of the reference
    windows: np.ndarray  # each second that has a reference, as centre_s and rate_per_min

    @property
    def breathless(self) -> bool:
        return len(self.spans) > 0 and not self.spans[:, 2].any()
