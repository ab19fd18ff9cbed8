import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from zoo.data.events.augment.basic import Colour, Gain, Gate, Noise, Stretch
from zoo.data.events.augment.pace import Pace
from zoo.data.events.clips import Augmenter, RandomClips, TiledClips
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.data.synthesis.noise import coloured_noise
from zoo.runtime.events.timeline.events import Event, with_label
from zoo.runtime.events.timeline.frames import runs_of
from zoo.runtime.events.timeline.rates import median_rate_per_min

RATE = 8000
NEUTRAL = {"tilt_db_per_octave": (0, 0), "ripple_db": 0, "band_limit_p": 0}


def bursts(count=4):
    """A second of noise every two seconds, over near silence."""
    audio = np.random.default_rng(0).normal(0, 0.2, 2 * count * RATE).astype(np.float32)
    audio[np.arange(len(audio)) // (RATE // 2) % 4 % 3 == 0] *= 1e-3
    return LabelledAudio(audio, RATE, [Event(2 * n + 0.5, 2 * n + 1.5, "exhale") for n in range(count)])


def augmented(step, take):
    return step(take, np.random.default_rng(0), coloured_noise)


def level_db(take, frequency_hz):
    frequencies_hz, power = signal.welch(take.audio, RATE)
    return 10 * np.log10(np.interp(frequency_hz, frequencies_hz, power))


@given(st.integers(0, 10_000))
def test_labels_follow_the_sound_through_every_augmentation(seed):
    steps = [Stretch(factor=(0.6, 2.5)), Gate(p=0.5), Colour(speed=(0.8, 1.2), **NEUTRAL)]
    scenes = RandomClips([None], np.ones(1), lambda _: bursts(), 6 * RATE, 1, Augmenter(steps, None), [seed])
    clip = scenes[0]
    loud = clip.audio.reshape(600, -1).std(axis=1) > 0.02  # per 10 ms
    labelled = np.zeros(600, bool)
    for event in clip.events:
        labelled[round(event.start_s * 100) : round(event.end_s * 100)] = True
    # Edges blur by a grain of the stretch, and slivers at a cut are left unlabelled.
    assert all(stop - start <= 10 for start, stop in runs_of(loud != labelled))
    assert np.array_equal(scenes[0].audio, clip.audio)


def test_gain_sets_the_peak_and_clips_above_full_scale():
    assert np.abs(augmented(Gain(peak_db=(-20, -20)), bursts()).audio).max() == pytest.approx(0.1)
    assert np.abs(augmented(Gain(peak_db=(6, 6)), bursts()).audio).max() == 1


def test_noise_has_the_chosen_snr():
    take = bursts()
    added = augmented(Noise(snr_db=(10, 10)), take).audio - take.audio
    assert 10 * np.log10(np.square(take.audio).sum() / np.square(added).sum()) == pytest.approx(10, abs=0.01)


def test_tilt_and_band_limit_shape_the_spectrum():
    take = bursts()
    tilted = augmented(Colour(**NEUTRAL | {"tilt_db_per_octave": (-3, -3)}), take)
    assert level_db(tilted, 2000) - level_db(take, 2000) == pytest.approx(-3, abs=0.2)
    narrow = augmented(Colour(**NEUTRAL | {"band_limit_p": 1, "high_hz": (2000, 2000)}), take)
    assert level_db(narrow, 1000) == pytest.approx(level_db(take, 1000), abs=0.2)
    assert level_db(narrow, 3000) < level_db(take, 3000) - 50


def test_the_cycle_shift_gives_four_times_the_clips_a_quarter_cycle_apart():
    clips = TiledClips([None], lambda _: bursts(), 4 * RATE, cycle_shift=True)
    assert len(clips) == 4 * len(TiledClips([None], lambda _: bursts(), 4 * RATE))
    assert [max(e.start_s for e in clips[index].events if e.start_s < 3) for index in range(4)] == [
        2.5,
        2,
        1.5,
        1,
    ]


@pytest.mark.parametrize("rate_per_min", [8, 40, 150])
def test_the_simulator_breathes_at_the_rate_it_is_given(rate_per_min):
    audio, labels = BreathingSimulator(duration_s=60).breathe(rate_per_min, 0, np.random.default_rng(1))
    exhales = with_label([Event(label.start_s, label.end_s, label.text) for label in labels], "exhale")
    assert median_rate_per_min(exhales) == pytest.approx(rate_per_min, rel=0.03)
    middles = [audio[round(e.middle_s * 16_000) :][:400].std() for e in exhales]
    assert min(middles) > 5 * min(audio[: len(audio) // 200 * 200].reshape(-1, 200).std(axis=1))


def test_a_scene_is_heard_as_often_as_asked_and_made_once():
    loads = []

    def load(recording):
        loads.append(recording)
        return bursts(count=60)

    scenes = RandomClips(
        [None], np.ones(1), load, RATE, 6, Augmenter([], None), [0], 0, Pace(), echo_factor=3
    )
    heard = [scenes[index].audio.tobytes() for index in (0, 4, 2, 3, 1, 5)]
    assert [heard.index(audio) for audio in heard] == [0, 1, 0, 1, 0, 1]
    made = len(loads)
    scenes[0]
    assert len(loads) == made
