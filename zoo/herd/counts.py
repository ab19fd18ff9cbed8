"""The moving 24 h count of one pen. Tables have a row for each clock hour, with no hour left out."""

import numpy as np
import pandas as pd

DAY_H = 24
MIN_HOURS = 6  # of the last 24 that must have some sound in them
STALE_H = 3  # this long after the last sound, there is no count
RHYTHM_DAYS = 14
RHYTHM_PRIOR_COUGHS = 2.0  # the weight of "this hour is like any other"
DEAD_H = 12
DEAD_EXPECTED_COUGHS = 30.0
DEAD_DROP_DB = 15.0


def without_dead_stretches(hours: pd.DataFrame) -> pd.DataFrame:
    """Mark as unheard what a dead microphone recorded, even if it hissed rather than fell silent.

    That is 12 hours or more without one cough, where the pen's earlier rate promised 30, or where
    the level lay 15 dB below that of its hours with coughs.
    """
    coughing = hours.coughs > 0
    stretch = coughing.cumsum()
    heard_h = (hours.heard_s / 3600).where(~coughing, 0)
    quiet = heard_h > 0
    per_h = (hours.coughs.rolling(RHYTHM_DAYS * DAY_H, 1).sum() / _recent_heard_h(hours)).groupby(stretch)
    expected = per_h.transform("first") * heard_h.groupby(stretch).transform("sum")
    drop_db = hours.level_db[coughing].median() - hours.level_db.where(quiet).groupby(stretch).transform(
        "median"
    )
    long = quiet.groupby(stretch).transform("sum") >= DEAD_H
    dead = quiet & long & ((expected >= DEAD_EXPECTED_COUGHS) | (drop_db >= DEAD_DROP_DB))
    return hours.assign(heard_s=hours.heard_s.mask(dead, 0.0))


def moving_count(hours: pd.DataFrame) -> pd.DataFrame:
    """Adds `count_24h`, and `share_heard`: how much of a usual day's coughing fell in the time heard.

    Unheard hours are filled in by the pen's daily rhythm, so losing its quiet night is no rise.
    """
    rhythm = daily_rhythm(hours)
    # The hours before the first are unheard, and as busy as any.
    whole_day = (rhythm - 1).rolling(DAY_H, 1).sum() + DAY_H
    hour_share = rhythm * hours.heard_s / 3600 / whole_day
    share = _last_day(rhythm * hours.heard_s / 3600) / whole_day
    heard = (hours.heard_s > 0).astype(float)
    known = (_last_day(heard) >= MIN_HOURS) & (heard.rolling(STALE_H, 1).sum() > 0)
    count = (_last_day(hours.coughs) / share).where(known)
    return hours.assign(count_24h=count, share_heard=share, usual_coughs=count * hour_share)


def daily_rhythm(hours: pd.DataFrame) -> pd.Series:
    """The rate at each hour's time of day over the mean rate, from the days before."""
    same_time = hours[["coughs", "heard_s"]].groupby(hours.index.hour)
    sums = same_time.transform(lambda column: column.rolling(RHYTHM_DAYS, 1).sum().shift(fill_value=0))
    mean_per_s = _last_day(sums.coughs) / _last_day(sums.heard_s).where(lambda total: total > 0)
    expected = (mean_per_s * sums.heard_s).fillna(0)
    return (sums.coughs + RHYTHM_PRIOR_COUGHS) / (expected + RHYTHM_PRIOR_COUGHS)


def _recent_heard_h(hours: pd.DataFrame) -> pd.Series:
    """At least a day's worth, so that one early bout does not pass for the pen's rate."""
    heard_s = hours.heard_s.rolling(RHYTHM_DAYS * DAY_H, 1).sum()
    return np.maximum(heard_s, DAY_H * hours.heard_s.max()) / 3600


def _last_day(values: pd.Series) -> pd.Series:
    return values.rolling(DAY_H, 1).sum()
