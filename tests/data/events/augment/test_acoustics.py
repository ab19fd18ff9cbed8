from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from zoo.data.events.augment.acoustics import CODECS, Codec, Distance, Distractors, Dynamics, Reverberation
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.simulators.barn import BarnSimulator
from zoo.data.synthesis.barn import cough
from zoo.data.synthesis.noise import coloured_noise
from zoo.errors import UserError
from zoo.runtime.events.timeline.events import Event

RATE = 16_000
STEPS = [Distractors(per_s=5), Reverberation(direct_db=[9, 9]), Distance(), Dynamics()]
STEPS += [Codec(codecs=[name]) for name in CODECS]


def apply(step, take):
    return step(take, np.random.default_rng(0), coloured_noise)


def level_db(audio, start_s, end_s):
    return 10 * np.log10(np.square(audio[round(start_s * RATE) : round(end_s * RATE)]).mean() + 1e-20)


def band_db(audio, low_hz, high_hz):
    frequencies_hz, power = signal.welch(audio, RATE)
    return 10 * np.log10(power[(frequencies_hz > low_hz) & (frequencies_hz < high_hz)].mean())


@pytest.fixture(scope="module")
def take():
    sound = cough(np.random.default_rng(0), RATE, 500)
    return LabelledAudio(np.pad(sound, RATE), RATE, [Event(1, 1 + len(sound) / RATE, "cough")])


@pytest.mark.parametrize("step", STEPS, ids=repr)
def test_the_cough_stays_where_its_label_says(step, take):
    changed = apply(step, take)
    assert changed.events == take.events
    assert not np.array_equal(changed.audio, take.audio)
    assert abs(signal.correlate(changed.audio, take.audio).argmax() - (len(take.audio) - 1)) <= 8


@pytest.mark.parametrize("step", STEPS, ids=repr)
@pytest.mark.parametrize("audio", [np.zeros(9000, np.float32), np.ones(3, np.float32)])
def test_silence_and_scraps_survive(step, audio):
    changed = apply(step, LabelledAudio(audio, RATE)).audio
    assert changed.shape == audio.shape
    assert np.isfinite(changed).all()


def test_a_room_has_the_reverberation_time_and_the_ratio_asked_for():
    click = LabelledAudio(np.eye(1, RATE, dtype=np.float32)[0], RATE)
    echo = apply(Reverberation(rt60_s=[0.6, 0.6], direct_db=[6, 6]), click).audio
    assert 10 * np.log10(np.square(echo[1:]).sum()) == pytest.approx(-6, abs=0.2)
    assert level_db(echo, 0.25, 0.3) - level_db(echo, 0.45, 0.5) == pytest.approx(20, abs=2.5)


def test_distance_and_telephones_take_the_highs():
    white = LabelledAudio(np.random.default_rng(0).normal(0, 0.1, RATE).astype(np.float32), RATE)
    for step, loss_db in ((Distance(corner_hz=[700, 700]), 10), (Codec(codecs=["gsm"]), 60)):
        audio = apply(step, white).audio
        assert band_db(audio, 200, 700) - band_db(audio, 5000, 7000) > loss_db


def test_distractors_fill_the_pauses(take):
    audio = apply(Distractors(per_s=8), take).audio
    assert level_db(audio, 1.5, 2.2) > level_db(take.audio, 1, 1.3) - 20


def test_an_unknown_codec_is_refused():
    with pytest.raises(UserError, match="gsm"):
        Codec(codecs=["amr"])


def test_the_simulated_barn_has_a_range_of_qualities_and_bouts_with_no_gap():
    _, labels = BarnSimulator(duration_s=240, bouts_per_min=90, sample_rate=8000).scene(
        0, np.random.default_rng(0)
    )
    assert {label.text for label in labels} >= {f"cough {quality}" for quality in range(2, 6)}
    assert min(second.start_s - first.end_s for first, second in pairwise(labels)) == 0
