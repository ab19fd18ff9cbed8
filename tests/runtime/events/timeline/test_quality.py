from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.bundles import LOUDNESS
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.frames import FrameRules, FrameStitcher
from zoo.runtime.events.timeline.quality import RateJudge
from zoo.runtime.events.timeline.rhythm import rates_of
from zoo.tasks.events.quality import USUAL

SPEC = LOUDNESS.using("envelope", rate_quality=asdict(USUAL))


def breathing(cycle_s=3.0, cycles=10, confidence=0.93):
    return [
        Event((n + phase) * cycle_s, (n + phase + 0.35) * cycle_s, label, confidence)
        for n in range(cycles)
        for phase, label in ((0, "inhale"), (0.45, "exhale"))
    ]


def judged(events):
    return RateJudge(SPEC).feed(events)


@pytest.mark.parametrize("rate_per_min", [5, 20, 140])
def test_steady_breathing_is_accepted_at_any_tempo(rate_per_min):
    rates = judged(breathing(60 / rate_per_min))
    assert len(rates) == 18
    assert all(rate.accepted for rate in rates[1:])
    assert [rate.quality for rate in rates] == pytest.approx([r.quality for r in judged(breathing())])


@pytest.mark.parametrize("fault", ["missed", "stray"])
def test_a_wrong_rate_is_refused_and_the_rhythm_recovers(fault):
    events = breathing(cycles=14)
    if fault == "missed":
        del events[11]
    else:
        events.append(Event(17.5, 17.8, "exhale", 0.9))
    rates = judged(events)
    wrong = [rate for rate in rates if abs(rate.rate_per_min - 20) > 2]
    assert wrong
    assert not any(rate.accepted for rate in wrong)
    assert all(rate.accepted for rate in rates[-10:])


def test_a_steady_beat_does_not_make_up_for_doubtful_sounds():
    assert {rate.accepted for rate in judged(breathing(cycles=40, confidence=0.6))} == {False}


def test_breaths_of_long_ago_lend_no_trust():
    later = [replace(e, start_s=e.start_s + 99, end_s=e.end_s + 99) for e in breathing(confidence=0.6)]
    assert judged(breathing() + later)[18:] == judged(later)


EVENTS = st.lists(
    st.builds(
        lambda start_s, length_s, label, confidence: Event(start_s, start_s + length_s, label, confidence),
        st.floats(0, 60),
        st.floats(0.01, 4),
        st.sampled_from(["inhale", "exhale"]),
        st.floats(0, 1),
    ),
    max_size=30,
)


@given(EVENTS, st.integers(0, 30))
def test_any_events_keep_their_rates_and_get_the_same_chances_in_two_parts(events, cut):
    events, judge = sorted(events, key=lambda event: (event.end_s, event)), RateJudge(SPEC)
    rates = sorted(judge.feed(events[:cut]) + judge.feed(events[cut:]))
    assert rates == judged(events)
    assert [rate[:3] for rate in rates] == rates_of(events)
    assert all(0 <= r.quality <= 1 and r.accepted == (r.quality >= USUAL.accept_from) for r in rates)


@pytest.mark.parametrize("split_above", [None, 0.9])
@pytest.mark.parametrize("seed", range(3))
def test_frames_become_events_in_the_order_of_their_ends(seed, split_above):
    rules = FrameRules(active_above=0.6, max_gap_s=0.04, split_above=split_above, max_duration_s=0.3)
    stitcher = FrameStitcher(["inhale", "exhale"], 0.02, rules)
    frames = np.random.default_rng(seed).random((600, 1, 2, 2))
    batches = [*map(stitcher.feed, frames), stitcher.flush()]
    ends_s = [end_s for batch in batches for end_s in sorted(event.end_s for event in batch)]
    assert len(ends_s) > 40
    assert ends_s == sorted(ends_s)
