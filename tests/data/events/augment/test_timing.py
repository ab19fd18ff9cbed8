import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.data.events.augment.support import RATE, ROOM, breaths, during
from zoo.data.events.augment.timing import Faint, Pauses
from zoo.runtime.events.timeline.events import with_label


@given(st.integers(0, 10_000))
def test_pauses_move_each_event_whole_and_sound_like_the_room(seed):
    take = breaths()
    slow = Pauses(pause_s=(1, 2), hold_p=0.3)(take, np.random.default_rng(seed), None)
    assert [event.label for event in slow.events] == [event.label for event in take.events]
    for old, new in zip(take.events, slow.events, strict=True):
        assert np.array_equal(during(take, old.start_s, old.end_s), during(slow, new.start_s, new.end_s))
    for earlier, later in zip(slow.events, slow.events[1:], strict=False):
        assert later.start_s - earlier.end_s > 0.4 + 0.65
        assert during(slow, earlier.end_s, later.start_s).std() == pytest.approx(ROOM, rel=0.25)


def test_a_faint_phase_keeps_its_label_and_a_silent_one_loses_it():
    take, rng = breaths(), np.random.default_rng(0)
    faint = Faint(label="inhale", attenuation_db=(20, 20), silent_p=0)(take, rng, None)
    silent = Faint(label="inhale", silent_p=1)(take, rng, None)
    assert (faint.events, silent.events) == (take.events, with_label(take.events, "exhale"))
    assert during(faint, 2.2, 2.8).std() == pytest.approx(0.02, rel=0.1)
    assert during(silent, 2.2, 2.8).std() == pytest.approx(ROOM, rel=0.25)
    assert np.array_equal(during(silent, 3.2, 3.8), during(take, 3.2, 3.8))


@given(st.integers(0, 6 * RATE - 1), st.integers(1, 3 * RATE))
def test_any_stretch_of_a_take_can_be_changed(start, length):
    take, rng = breaths().cut(start, length), np.random.default_rng(0)
    changed = Pauses()(Faint(label="inhale", silent_p=0)(take, rng, None), rng, None)
    assert [event.label for event in changed.events] == [event.label for event in take.events]
    assert changed.audio.dtype == np.float32
    assert np.isfinite(changed.audio).all()
