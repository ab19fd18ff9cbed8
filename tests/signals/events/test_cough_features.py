import numpy as np
import pytest
import soxr

from zoo.data.synthesis.barn import cough
from zoo.signals.events.cough_features import group_of_feature, measure
from zoo.signals.events.denoising import SAMPLE_RATE, power_frames, subtract_noise, track_noise
from zoo.signals.events.selection import CORE_FRAMES, FRAME_S, Selection, SoundSelector


def noise(duration_s, level=1e-3, seed=0):
    return np.random.default_rng(seed).normal(0, level, round(duration_s * SAMPLE_RATE)).astype(np.float32)


def with_sound(audio, sound, start_s):
    audio[round(start_s * SAMPLE_RATE) :][: len(sound)] += sound
    return audio


def select(audio):
    selector = SoundSelector(Selection())
    return selector.feed(audio) + selector.flush()


def a_cough(seed=0):
    return 0.3 * cough(np.random.default_rng(seed), SAMPLE_RATE, 500)


def test_the_noise_is_tracked_through_sounds_and_after_a_fan_starts():
    audio = np.concatenate([noise(8), noise(8, 1e-2)])
    power = power_frames(audio)
    tracked = track_noise(power_frames(with_sound(audio, a_cough(), 3.0)))
    for span in (slice(100, 500), slice(900, 1300)):
        assert tracked[span].mean() == pytest.approx(power[span].mean(), rel=0.15)
    assert subtract_noise(power, tracked)[100:500].mean() < 0.35 * power[100:500].mean()


@pytest.mark.parametrize("audio", [noise(20), noise(20) + 0.3, np.zeros(99_000), noise(0.03), noise(0)])
def test_nothing_is_selected_in_steady_noise_silence_or_scraps(audio):
    assert select(audio) == []


def test_a_click_is_too_short():
    assert select(with_sound(noise(4), noise(0.04, 0.2), 2.0)) == []


def test_coughs_with_no_gap_are_selected_one_by_one():
    bout = [a_cough(seed) for seed in range(3)]
    starts_s = 2 + np.cumsum([0, *map(len, bout[:-1])]) / SAMPLE_RATE
    sounds = select(with_sound(noise(6), np.concatenate(bout), 2.0))
    assert [sound.start_s for sound in sounds] == pytest.approx(starts_s, abs=0.025)


def test_flux_moves_the_start_past_a_breath_that_leads_in():
    audio = with_sound(noise(5), noise(0.5, 0.006, 1) * np.linspace(0, 1, SAMPLE_RATE // 2), 1.5)
    assert select(with_sound(audio, a_cough(), 2.0))[-1].start_s == pytest.approx(2.0, abs=0.025)


@pytest.mark.parametrize("shift_s", np.linspace(-0.3, 0.1, 17))
def test_a_cough_on_the_border_of_two_blocks_counts_once(shift_s):
    start_s = CORE_FRAMES * FRAME_S + shift_s
    (sound,) = select(with_sound(noise(15), a_cough(), start_s))
    assert sound.start_s == pytest.approx(start_s, abs=0.025)


def test_features_of_a_known_sound():
    times_s = np.arange(round(0.4 * SAMPLE_RATE)) / SAMPLE_RATE
    tones = 0.2 * np.sin(2 * np.pi * 1000 * times_s) + 0.02 * np.sin(2 * np.pi * 3000 * times_s)
    (sound,) = select(with_sound(noise(4, 1e-4), tones, 2.0))
    features = measure(sound)
    assert list(features) == list(group_of_feature())
    assert features["duration_s"] == pytest.approx(0.4, abs=0.03)
    assert features["time_percentile_range_s"] == pytest.approx(0.32, abs=0.02)
    assert features["time_concentration_s"] == pytest.approx(0.32, abs=0.02)
    assert features["levels_intercept_s"] == pytest.approx(0.41, abs=0.03)
    assert features["frequency_peak_hz"] == pytest.approx(1000, abs=25)
    assert features["centroid_median_hz"] == pytest.approx((100 * 1000 + 3000) / 101, abs=5)
    assert features["below_2k_to_2k_4k_db"] == pytest.approx(20, abs=0.3)
    assert features["quarter_2_to_quarter_3_db"] == pytest.approx(0, abs=0.1)
    assert features["snr_db"] == pytest.approx(10 * np.log10(0.02 / 0.9e-8), abs=1.5)
    assert features["voicing_median"] > 0.8


@pytest.mark.parametrize("floor", [1e-3, 0])
@pytest.mark.parametrize("gain", [1e-3, 3.0])
def test_features_do_not_depend_on_gain(gain, floor):
    audio = with_sound(noise(4, floor), a_cough(), 2.0)
    (plain,), (scaled,) = select(audio), select(audio * gain)
    assert measure(scaled) == pytest.approx(measure(plain), rel=1e-2, abs=1e-3)


@pytest.mark.parametrize("sample_rate", [32_000, 48_000])
def test_features_do_not_depend_on_the_files_rate(sample_rate):
    audio = with_sound(noise(4), a_cough(), 2.0)
    copy = soxr.resample(soxr.resample(audio, SAMPLE_RATE, sample_rate), sample_rate, SAMPLE_RATE)
    (plain,), (resampled,) = select(audio), select(copy)
    assert measure(resampled) == pytest.approx(measure(plain), rel=2e-2, abs=1e-2)
