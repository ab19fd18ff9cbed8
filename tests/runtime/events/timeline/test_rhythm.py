import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.rhythm import RateTracker, rates_of


def at(*middles_s, label="exhale"):
    return [Event(middle_s - 0.5, middle_s + 0.5, label) for middle_s in middles_s]


def test_each_pair_of_a_rhythm_gives_a_rate():
    assert rates_of(at(1, 5, 8)) == [(5, 15, "exhale"), (8, 20, "exhale")]


def test_held_breath_has_no_rate():
    assert [rate.time_s for rate in rates_of(at(1, 5, 9, 40, 44, 48))] == [5, 9, 44, 48]


def test_slow_breathing_has_one():
    assert [rate.rate_per_min for rate in rates_of(at(1, 21, 41))] == [3, 3]


@pytest.mark.parametrize(
    "strays", [at(3, 7), at(3, 7, 60, 62), at(1, 30, 60), at(3, 7) + at(9, label="inhale")]
)
def test_stray_events_have_none(strays):
    assert rates_of(strays) == []


def test_a_whole_cycle_is_enough():
    assert rates_of(at(2, 12) + at(8, label="inhale")) == [(12, 6, "exhale")]


@given(st.lists(st.tuples(st.floats(0.1, 30), st.sampled_from(["inhale", "exhale"])), max_size=20))
def test_rates_do_not_depend_on_how_events_arrive(steps):
    time_s, events = 0.0, []
    for gap_s, label in steps:
        time_s += gap_s
        events += at(time_s, label=label)
    tracker = RateTracker()
    rates = sorted(rate for event in events for rate in tracker.feed([event]))
    assert rates == rates_of(events)
    assert all(rate.rate_per_min >= 3 for rate in rates)
