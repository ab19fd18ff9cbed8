from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.runtime.events.timeline.alternation import REPEAT_SHARE, alternating_events, alternating_frames


@given(st.lists(st.tuples(st.floats(0.01, 0.5), st.floats(0.01, 0.5)), min_size=1, max_size=7))
def test_the_shares_are_those_of_summing_over_every_sequence_of_phases(rows):
    scores, expected = np.array(rows), np.zeros((len(rows), 2))
    for phases in product((0, 1), repeat=len(rows)):
        turns = np.prod([REPEAT_SHARE if a == b else 1 - REPEAT_SHARE for a, b in pairwise(phases)])
        expected[range(len(rows)), phases] += turns * scores[range(len(rows)), phases].prod()
    expected *= scores.sum(axis=1, keepdims=True) / expected.sum(axis=1, keepdims=True)
    assert alternating_events(scores) == pytest.approx(expected)


def test_an_unsure_event_takes_its_turn_but_sure_exhales_may_repeat():
    assert alternating_events(np.array([[0.9, 0], [0.5, 0.4], [0.9, 0]])).argmax(axis=1).tolist() == [0, 1, 0]
    assert alternating_events(np.tile([0.001, 0.9], (5, 1))).argmax(axis=1).tolist() == [1] * 5


def test_a_wavering_breath_becomes_one_phase_and_silence_stays_silent():
    inhale, pause, wavering = [[0.95, 0.01]] * 30, [[0.01, 0.01]] * 10, [[0.7, 0.25], [0.3, 0.65]] * 15
    frames = np.zeros((110, 2, 2), np.float32)
    frames[:, :, 0] = inhale + pause + wavering + pause + inhale
    activity = alternating_frames(frames, 0.032)[:, :, 0]
    assert (activity[40:70, 1] > 0.8).all()
    assert (activity[:30, 0] > 0.9).all()
    assert activity[30:40].max() < 0.03
