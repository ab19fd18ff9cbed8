import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.data.events.augment.support import RATE, breaths
from zoo.data.events.augment.filters import BandLimit, Overdrive, Resonances
from zoo.data.events.augment.surroundings import HardNegatives, Surroundings
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.negatives import BackgroundNoise
from zoo.data.synthesis.outdoors import SOUNDS
from zoo.errors import UserError

STEADY = BackgroundNoise([], None)


def silent(length, rng, kinds=None):
    return np.zeros(length, np.float32)


@pytest.mark.parametrize("sound", SOUNDS)
def test_each_sound_is_added_at_the_ratio_asked_for(sound):
    take = breaths()
    mixed = Surroundings(sounds={sound: 1}, snr_db=(5, 5))(take, np.random.default_rng(0), STEADY)
    assert mixed.events == take.events
    assert 20 * np.log10(take.audio.std() / (mixed.audio - take.audio).std()) == pytest.approx(5, abs=0.1)


@settings(max_examples=150)
@given(st.integers(0, 10_000), st.integers(1, 6 * RATE), st.sampled_from([STEADY, silent]))
def test_any_stretch_stays_finite_and_as_long(seed, length, noise):
    take, rng = breaths().cut(0, length), np.random.default_rng(seed)
    for step in (Surroundings(sounds=dict.fromkeys(SOUNDS, 1)), Resonances(), BandLimit(), Overdrive()):
        take = step(take, rng, noise)
        assert take.audio.shape == (length,)
        assert np.isfinite(take.audio).all()


def test_hard_negatives_replace_only_what_has_no_events():
    step, rng, take = HardNegatives(sounds={"strokes": 1}), np.random.default_rng(0), breaths()
    assert step(take, rng, STEADY) is take
    assert step(LabelledAudio(0 * take.audio, RATE), rng, STEADY).audio.std() == pytest.approx(0.1, rel=0.01)


def test_a_band_limit_keeps_its_band_and_little_else():
    take = breaths()
    narrow = BandLimit(low_hz=(400, 400), high_hz=(1200, 1200), edge_p=1)(
        take, np.random.default_rng(0), None
    )
    gains = np.abs(np.fft.rfft(narrow.audio) / np.fft.rfft(take.audio))
    low, within, high = (np.median(gains[6 * hz - 60 : 6 * hz + 60]) for hz in (80, 700, 3500))
    assert within > 0.85
    assert max(low, high) < 0.05


@pytest.mark.parametrize("sounds", [{}, {"thunder": 1}, {"wind": 0}, {"wind": 2, "steps": -1}])
def test_sounds_that_cannot_be_drawn_are_refused(sounds):
    with pytest.raises(UserError, match="Give weights to some of"):
        Surroundings(sounds=sounds)
