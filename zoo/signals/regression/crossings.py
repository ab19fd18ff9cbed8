"""When a rising estimate passes given levels, and how hard the subject was working then."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Moment(NamedTuple):
    value: float
    time_s: float
    heart_rate_bpm: float
    speed_m_s: float


class Crossings:
    """Fed one window at a time. A level is crossed where the estimate first stays on or above it."""

    def __init__(self, levels: Sequence[float], hold_windows: int) -> None:
        self.waiting, self.hold_windows = sorted(set(levels)), hold_windows
        self.recent = [Moment(np.nan, np.nan, np.nan, np.nan)]

    def feed(self, moment: Moment) -> list[Moment]:
        """The crossings that this window confirms, each with its level as the value."""
        self.recent = [*self.recent[-self.hold_windows :], moment]
        if len(self.recent) <= self.hold_windows:
            return []
        before, *held = self.recent
        crossed = [level for level in self.waiting if all(each.value >= level for each in held)]
        self.waiting = self.waiting[len(crossed) :]
        return [_between(before, held[0], level) for level in crossed]

    def flush(self) -> list[Moment]:
        """The levels that were never reached, with nothing known about them."""
        missed, self.waiting = self.waiting, []
        return [Moment(level, np.nan, np.nan, np.nan) for level in missed]


def _between(below: Moment, above: Moment, level: float) -> Moment:
    share = (level - below.value) / (above.value - below.value)
    blend = np.array(below) + share * (np.array(above) - below)
    return Moment(level, *np.where(np.isnan(blend), above, blend)[1:].tolist())
