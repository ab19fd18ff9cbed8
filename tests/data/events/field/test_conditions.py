import numpy as np
import pytest
import soundfile
from scipy import signal

from zoo.data.events.field.conditions import (
    WITH_EVENTS,
    WITHOUT_EVENTS,
    scene_with_events,
    scene_without_events,
)
from zoo.data.events.field.effects import Footsteps, Tempo
from zoo.data.events.field.sounds import Sounds
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.negatives import find_background
from zoo.runtime.events.timeline.events import Event, with_label
from zoo.runtime.events.timeline.rates import median_rate_per_min

RATE = 8000
NO_FOLDER = Sounds([], RATE)


def whistling(cycle_s=2.0, cycles=5):
    """Inhales at 1 kHz and exhales at 2 kHz, over faint noise."""
    events = [
        Event((n + phase) * cycle_s, (n + phase + 0.3) * cycle_s, label)
        for n in range(cycles)
        for phase, label in ((0.1, "inhale"), (0.55, "exhale"))
    ]
    time_s = np.arange(round(cycles * cycle_s * RATE)) / RATE
    audio = np.random.default_rng(0).normal(0, 1e-3, len(time_s))
    for event in events:
        tone = np.sin(2 * np.pi * time_s * (1000 if event.label == "inhale" else 2000))
        audio += 0.1 * tone * (abs(time_s - event.middle_s) < event.duration_s / 2)
    return LabelledAudio(audio.astype(np.float32), RATE, events)


TAKE = whistling()


def during(take, event):
    return take.audio[round(event.start_s * RATE) : round(event.end_s * RATE)]


@pytest.mark.parametrize("condition", WITH_EVENTS)
@pytest.mark.parametrize(
    "take",
    [TAKE, LabelledAudio(np.zeros(200, np.float32), RATE, [Event(0, 0.02, "inhale")])],
    ids=["breaths", "blip"],
)
def test_a_scene_is_valid_audio_and_always_the_same(condition, take):
    first, again = (scene_with_events(condition, "a.wav", take, NO_FOLDER) for _ in range(2))
    assert np.array_equal(first.audio, again.audio)
    assert first.audio.dtype == np.float32
    assert np.abs(first.audio).max() <= 1
    assert 0 < max(event.end_s for event in first.events) <= first.duration_s + 1e-9


@pytest.mark.parametrize("condition", WITHOUT_EVENTS)
def test_scenes_without_events_follow_from_their_number(condition):
    first, again, other = (scene_without_events(condition, number, NO_FOLDER) for number in (0, 0, 1))
    assert np.array_equal(first.audio, again.audio)
    assert not np.array_equal(first.audio, other.audio)
    assert 0.09 < np.abs(first.audio).max() <= 1


@pytest.mark.parametrize(("factor", "cycle_s", "rate_per_min"), [(0.5, 2, 15), (3, 2, 90), (4, 1, 140)])
def test_tempo_moves_the_labels_with_the_sound_and_keeps_the_pitch(factor, cycle_s, rate_per_min):
    take = Tempo(factor)(whistling(cycle_s), NO_FOLDER, None)
    exhales = with_label(take.events, "exhale")
    assert median_rate_per_min(exhales) == pytest.approx(rate_per_min, rel=0.01)
    for exhale in exhales:
        frequencies_hz, power = signal.periodogram(during(take, exhale), RATE)
        assert frequencies_hz[power.argmax()] == pytest.approx(2000, abs=20)
    assert sum((during(take, event) ** 2).sum() for event in take.events) > 0.9 * (take.audio**2).sum()


@pytest.mark.parametrize("condition", ["wind", "traffic", "outdoors", "speech"])
def test_noise_comes_at_the_stated_snr(condition):
    noise = scene_with_events(condition, "a.wav", TAKE, NO_FOLDER).audio - TAKE.audio
    assert 20 * np.log10(TAKE.audio.std() / noise.std()) == pytest.approx(5, abs=0.1)


def test_steps_in_step_fall_on_each_cycle(tmp_path):
    (tmp_path / "footsteps").mkdir()
    soundfile.write(tmp_path / "footsteps/click.wav", np.r_[0.5, np.zeros(RATE)], RATE)
    sounds, take = Sounds(find_background(tmp_path, None), RATE), whistling(1.1, 10)
    starts_s = np.array([event.start_s for event in with_label(take.events, "exhale")])

    def farthest_s(in_step):
        steps = Footsteps(30, in_step)(take, sounds, np.random.default_rng(0)).audio - take.audio
        times_s = np.flatnonzero(steps > 0.3 * steps.max()) / RATE
        assert 140 < 60 / np.median(np.diff(times_s)) < 195
        return np.abs(times_s - starts_s[:, None]).min(axis=1).max()

    assert farthest_s(True) < 0.03 < 0.1 < farthest_s(False)


def test_silent_inhales_leave_room_tone():
    take = scene_with_events("silent_inhales", "a.wav", TAKE, NO_FOLDER)
    assert take.events == with_label(TAKE.events, "exhale")
    assert during(take, TAKE.events[0]).std() == pytest.approx(1e-3, rel=0.2)
    assert np.array_equal(during(take, TAKE.events[1]), during(TAKE, TAKE.events[1]))


@pytest.mark.parametrize(
    "audio", [np.zeros(0), np.zeros(900), np.full(3, 0.2)], ids=["empty", "silent", "stuck"]
)
def test_a_users_dead_sound_does_no_harm(audio, tmp_path):
    soundfile.write(tmp_path / "dead.wav", audio, RATE)
    sounds = Sounds(find_background(tmp_path, None), RATE)
    for number in range(3):
        assert np.isfinite(scene_with_events("long_run", str(number), TAKE, sounds).audio).all()
        assert np.isfinite(scene_without_events("only_things", number, sounds).audio).all()
