import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.runtime.events.timeline.boxes import BoxStitcher
from zoo.runtime.events.timeline.events import Event, most_confident
from zoo.runtime.events.timeline.rates import median_rate_per_min, rate_at

CLASSES = ["inhale", "exhale"]


def seen_by_a_perfect_detector(events, before_s, core_s, after_s, duration_s):
    stitcher = BoxStitcher(CLASSES, before_s, core_s, after_s, max_overlap=0.3, border_s=0.1)
    found = []
    for core_start_s in np.arange(0, duration_s, core_s):
        offset_s = core_start_s - before_s
        rows = [
            [e.start_s - offset_s, e.end_s - offset_s, *(0.9 * (e.label == label) for label in CLASSES)]
            for e in events
        ]
        found += stitcher.feed(np.array(rows))
    return sorted(found + stitcher.flush())


@given(
    st.lists(
        st.tuples(st.floats(0.15, 4), st.floats(0.15, 14), st.sampled_from(CLASSES)), min_size=1, max_size=12
    ),
    st.sampled_from([(0, 15, 0), (0, 5, 0), (1.92, 6.4, 1.92)]),
)
def test_an_event_across_clip_borders_is_found_once(gaps_and_lengths, layout):
    events, time_s = [], 0.0
    for gap_s, length_s, label in gaps_and_lengths:
        events.append(Event(time_s + gap_s, time_s + gap_s + length_s, label))
        time_s += gap_s + length_s
    found = seen_by_a_perfect_detector(events, *layout, time_s + 1)
    assert [event.label for event in found] == [event.label for event in events]
    assert [event.start_s for event in found] == pytest.approx([event.start_s for event in events])
    assert [event.end_s for event in found] == pytest.approx([event.end_s for event in events])


def test_touching_events_away_from_a_border_stay_apart():
    bout = [Event(start_s, start_s + 0.3, "exhale") for start_s in (5.9, 6.2, 6.5)]
    assert len(seen_by_a_perfect_detector(bout, 1.92, 6.4, 1.92, 13)) == 3


def test_of_overlapping_events_the_most_confident_stays():
    weak, strong, apart = (
        Event(0, 1, "inhale", 0.4),
        Event(0.2, 1.1, "exhale", 0.8),
        Event(1.1, 2, "inhale", 0.1),
    )
    assert most_confident([weak, strong, apart], 0.3) == [strong, apart]


def test_each_rate_holds_over_its_interval_and_extends_outwards():
    events = [Event(middle_s - 0.5, middle_s + 0.5, "exhale") for middle_s in (1, 3, 7)]
    assert rate_at(events, np.array([0, 2, 4, 9])).tolist() == [30, 30, 15, 15]
    assert rate_at(events[:1], np.array([1.0])).tolist() == [0]
    assert median_rate_per_min(events) == 22.5
    assert median_rate_per_min(events[:1]) is None
