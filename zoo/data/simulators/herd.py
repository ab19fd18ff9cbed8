"""Months of coughing in one pen, as the hourly counts that a detector would give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

FIRST_DAY = "2024-03-01"


@dataclass(frozen=True)
class PenSimulator:
    """Bouts arrive at random, more often by day and at the two feedings. No two days are alike."""

    days: int = 90
    coughs_per_day: float = 200.0
    coughs_per_bout: float = 1.5
    day_spread: float = 0.1  # of the logarithm of each day's rate
    outages_per_month: float = 2.0  # of 1 to 12 hours each

    def hours(self, rng: Generator, doubling_h: int | None = None) -> pd.DataFrame:
        """`heard_s`, `coughs` and `level_db` by hour. From hour `doubling_h` the rate is twice as high."""
        index = pd.date_range(FIRST_DAY, periods=24 * self.days, freq="h", name="hour")
        clock_h = index.hour.to_numpy()
        rhythm = 1 - 0.5 * np.cos((clock_h - 2) * np.pi / 12) + np.isin(clock_h, (7, 17))
        rate = self.coughs_per_day / 24 * rhythm / rhythm.mean()
        rate *= np.repeat(rng.lognormal(0, self.day_spread, self.days), 24)
        if doubling_h is not None:
            rate[doubling_h:] *= 2
        heard = np.ones(len(index))
        for start in rng.integers(len(index), size=rng.poisson(self.outages_per_month * self.days / 30)):
            heard[start : start + rng.integers(1, 13)] = 0
        bouts = rng.poisson(heard * rate / self.coughs_per_bout)
        coughs = bouts + rng.poisson(bouts * (self.coughs_per_bout - 1))
        return pd.DataFrame(
            {"heard_s": 3600 * heard, "coughs": coughs, "level_db": -40.0}, index, dtype=float
        )
