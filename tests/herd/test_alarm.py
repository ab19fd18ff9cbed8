import numpy as np
import pandas as pd
import pytest

from benchmarks.herd import trial
from zoo.data.simulators.herd import PenSimulator
from zoo.herd.alarm import AlarmRule, alarms_in, status_of

BY_DAY = np.where((np.arange(24) >= 6) & (np.arange(24) < 18), 18.0, 2.0)  # 240 in all


def steady(days=20, day=BY_DAY):
    index = pd.date_range("2024-03-01", periods=24 * days, freq="h")
    return pd.DataFrame({"heard_s": 3600.0, "coughs": np.tile(day, days), "level_db": -40.0}, index)


def test_a_doubling_is_caught_within_a_day_with_few_false_alarms():
    false_per_month, delays_h = trial(PenSimulator(), 20, AlarmRule(), seed=1)
    assert false_per_month < 1
    assert np.mean(delays_h <= 24) >= 0.9


def test_the_count_is_exact_when_every_hour_was_heard():
    hours = PenSimulator(days=20, outages_per_month=0).hours(np.random.default_rng(0))
    count = AlarmRule().watch(hours).count_24h
    np.testing.assert_allclose(count[23:], hours.coughs.rolling(24).sum()[23:])


@pytest.mark.parametrize(
    "gap", [("2024-03-18 18:00", "2024-03-19 05:00"), ("2024-03-18 06:00", "2024-03-18 17:00")]
)
def test_losing_the_night_or_the_day_does_not_move_the_count(gap):
    hours = steady()
    hours.loc[gap[0] : gap[1], ["heard_s", "coughs"]] = 0
    watched = AlarmRule().watch(hours)
    np.testing.assert_allclose(watched.count_24h["2024-03-17":].dropna(), 240, rtol=0.1)
    assert not watched.alarm.any()


def test_a_recorder_that_runs_part_of_each_hour_is_scaled_up():
    hours = steady() / 6
    assert AlarmRule().watch(hours).count_24h.iloc[-1] == pytest.approx(240)


def test_one_rise_is_one_alarm_and_the_future_plays_no_part():
    hours = steady(day=np.full(24, 10.0))
    hours.loc["2024-03-12":"2024-03-14", "coughs"] *= 2
    watched = AlarmRule().watch(hours)
    (alarm,) = alarms_in(watched).itertuples()
    assert abs(alarm.start - pd.Timestamp("2024-03-12 12:00")) <= pd.Timedelta(hours=1)
    assert (alarm.baseline, alarm.highest_count_24h) == pytest.approx((240, 480))
    assert status_of(watched) == "normal"
    so_far = AlarmRule().watch(hours[:"2024-03-12"])
    pd.testing.assert_frame_equal(so_far, watched[:"2024-03-12"])
    assert status_of(so_far) == "ALARM"


def test_a_few_coughs_more_in_a_quiet_pen_are_chance():
    hours = steady(day=np.eye(24)[9] * 2)
    hours.loc["2024-03-15 09:00", "coughs"] = 5
    assert not AlarmRule().watch(hours).alarm.any()


@pytest.mark.parametrize(("day", "level_db"), [(BY_DAY, -40), (np.eye(24)[23] * 2, -70)])
def test_a_microphone_that_only_hisses_is_missing_data(day, level_db):
    hours = steady(day=day)
    hours.loc["2024-03-16":, ["coughs", "level_db"]] = [0, level_db]
    watched = AlarmRule().watch(hours)
    assert status_of(watched) == "NO DATA since 2024-03-16 00:00"
    assert watched.count_24h["2024-03-16 03:00":].isna().all()


def test_a_mended_microphone_raises_no_alarm():
    hours = steady(30)
    hours.loc["2024-03-08":"2024-03-19", "coughs"] = 0
    watched = AlarmRule().watch(hours)
    assert not watched.alarm.any()
    assert status_of(watched) == "normal"


def test_a_pen_is_not_called_normal_without_evidence():
    assert status_of(AlarmRule().watch(steady(2))) == "learning its baseline"
    assert "check the microphone" in status_of(AlarmRule().watch(steady(day=np.zeros(24))))
    assert status_of(AlarmRule().watch(steady() * 0)) == "NO DATA"
