from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.data.events.augment.support import RATE, breaths, during
from zoo.data.events.augment.pace import Pace
from zoo.runtime.events.timeline.events import with_label
from zoo.runtime.events.timeline.rates import median_rate_per_min


@given(st.integers(0, 10_000), st.integers(1, 3))
def test_the_labels_stay_on_their_sounds_and_take_turns(seed, cycles):
    paced = Pace(tempo=(0.5, 3), level_db=0)(breaths(cycles), np.random.default_rng(seed), 12 * RATE)
    assert len(paced.audio) == 12 * RATE
    assert paced.audio.dtype == np.float32
    for earlier, later in pairwise(paced.events):
        assert earlier.label != later.label
        assert during(paced, earlier.start_s, earlier.end_s).std() > 0.08
        if later.start_s - earlier.end_s > 0.25:
            assert during(paced, earlier.end_s + 0.12, later.start_s - 0.12).std() < 0.01


@pytest.mark.parametrize(("tempo", "rate_per_min"), [(0.5, 15), (3, 90), (20, 165)])
def test_the_rhythm_lasts_at_the_tempo_asked_for_up_to_the_highest_rate(tempo, rate_per_min):
    pace = Pace(tempo=(tempo, tempo), pause=(1, 1), unevenness=0)
    paced = pace(breaths(), np.random.default_rng(0), 30 * RATE)
    assert median_rate_per_min(with_label(paced.events, "exhale")) == pytest.approx(rate_per_min, rel=0.02)
    assert paced.events[-1].end_s > 29
