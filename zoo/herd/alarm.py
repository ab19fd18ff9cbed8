"""An alarm when a pen coughs well above its own recent baseline."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.herd.counts import DAY_H, moving_count, without_dead_stretches

MIN_BASELINE_H = 48


@dataclass(frozen=True)
class AlarmRule:
    """The count must reach `ratio` times the baseline, and lie `sigmas` beyond what chance would give.

    The baseline is the median count over `baseline_days`, up to a day ago.
    """

    ratio: float = 1.5
    sigmas: float = 2.7
    baseline_days: int = 14

    def __post_init__(self) -> None:
        if not (self.ratio > 1 and self.sigmas >= 0 and self.baseline_days >= 2):
            raise UserError("--ratio must be above 1, --sigmas 0 or more, and --baseline-days 2 or more.")

    def watch(self, hours: pd.DataFrame) -> pd.DataFrame:
        """From `heard_s`, `coughs` and `level_db` by hour to counts, limits and alarms as each hour ends."""
        table = moving_count(without_dead_stretches(hours))
        count, share = table.count_24h, table.share_heard.where(table.count_24h.notna())
        # A recorder that runs only part of the day has fewer counts to give.
        window_h = self.baseline_days * DAY_H
        old_enough = count.notna().cummax().cumsum().shift(DAY_H) >= MIN_BASELINE_H
        baseline = count.shift(DAY_H).rolling(window_h, DAY_H // 2).median().where(old_enough)
        # Coughs come in bouts, so counts vary more than Poisson's law says. The hours show by how much.
        residuals = ((table.coughs - table.usual_coughs) ** 2).shift(DAY_H).rolling(window_h, 1).sum()
        dispersion = residuals / table.usual_coughs.shift(DAY_H).rolling(window_h, 1).sum()
        # The square root of a count has the same spread at any rate.
        step = self.sigmas * np.sqrt(dispersion.fillna(1).clip(lower=1)) / 2
        by_chance = (np.sqrt(baseline * share + 1) + step) ** 2 / share
        limit = np.maximum(self.ratio * baseline, by_chance)
        # An alarm holds until the count is half way back, so one rise is one alarm. A gap changes nothing.
        change = pd.Series(np.select([count >= limit, count < (baseline + limit) / 2], [1, 0], np.nan))
        alarm = change.ffill().eq(1).to_numpy()
        return table[["heard_s", "coughs", "count_24h"]].assign(baseline=baseline, limit=limit, alarm=alarm)


def alarms_in(watched: pd.DataFrame) -> pd.DataFrame:
    """A row for each alarm. One that still holds has no `end`."""
    changes = np.flatnonzero(np.diff(watched.alarm.astype(int), prepend=0, append=0))
    ends = watched.index + pd.Timedelta(hours=1)
    rows = [
        (
            ends[on],
            ends[off] if off < len(ends) else pd.NaT,
            watched.baseline.iloc[on],
            watched.count_24h.iloc[on:off].max(),
        )
        for on, off in changes.reshape(-1, 2)
    ]
    return pd.DataFrame(rows, columns=["start", "end", "baseline", "highest_count_24h"])


def status_of(watched: pd.DataFrame) -> str:
    """A pen at the end of the archive. It is `normal` only if it was heard and had a limit to stay under."""
    now, heard = watched.iloc[-1], watched.index[watched.heard_s > 0]
    if not len(heard):
        return "NO DATA"
    if np.isnan(now.count_24h):
        last_heard = heard[-1] + pd.Timedelta(hours=1)
        missing = "too few hours" if now.heard_s else f"NO DATA since {last_heard:%Y-%m-%d %H:%M}"
        return f"ALARM, then {missing}" if now.alarm else missing
    if now.alarm:
        return "ALARM"
    if watched.coughs.iloc[-DAY_H:].sum() == 0:
        return "no coughs at all: check the microphone"
    return "learning its baseline" if np.isnan(now.limit) else "normal"
