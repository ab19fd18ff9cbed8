from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.runtime.events.timeline.frames import FrameRules, FrameStitcher
from zoo.signals.events.stretches import runs_of


def spans_by_the_rules(activity, onsets, rules):
    """The rules in the plainest form, on a whole recording with frames of 1 s."""
    shortest, max_gap = rules.in_frames(1)
    for start, stop in runs_of(activity > rules.active_above, max_gap):
        cuts = [start]
        for first, after in runs_of(onsets[start:stop] > rules.split_above):
            peak = start + first + onsets[start + first : start + after].argmax()
            cuts += [peak] if min(peak - cuts[-1], stop - peak) >= shortest else []
        yield from ((a, b) for a, b in pairwise([*cuts, stop]) if b - a >= shortest)


@given(st.integers(0, 2**32), st.integers(1, 4), st.integers(0, 1))
def test_the_state_machine_follows_the_rules(seed, shortest, max_gap):
    rng, rules = np.random.default_rng(seed), FrameRules(0.25, shortest, max_gap, 0.6, 1000)
    activity, onsets = rng.random((2, 200))
    for _, stop in runs_of(activity > rules.active_above, max_gap):
        onsets[stop : stop + 1] = 0  # past an event's end, a higher onset would hide the event's own
    stitcher = FrameStitcher(["cough"], 1, rules)
    events = stitcher.feed(np.stack([activity, onsets], axis=1)[:, None]) + stitcher.flush()
    spans = list(spans_by_the_rules(activity, onsets, rules))
    assert [(event.start_s, event.end_s) for event in events] == spans != []
    assert [event.confidence for event in events] == pytest.approx([activity[a:b].mean() for a, b in spans])


def test_an_endless_event_is_cut_where_clips_end_however_they_are_fed():
    frames, rules = np.ones((40, 1, 2)), FrameRules(max_duration_s=10)
    stitcher = FrameStitcher(["hum"], 1, rules)
    one_by_one = [event for clip in np.split(frames, 10) for event in stitcher.feed(clip)] + stitcher.flush()
    assert [event.end_s for event in one_by_one] == [12, 24, 36, 40]
    assert FrameStitcher(["hum"], 1, rules).feed(frames, 4) == one_by_one[:3]
