"""Synthetic sounds of a barn, each with a peak of 1."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from zoo.data.synthesis.filters import sample_times_s
from zoo.data.synthesis.noise import log_uniform


def cough(rng: Generator, sample_rate: int, formant_hz: float) -> np.ndarray:
    """An explosion, a rush of air that dies away, and often a voiced end."""
    times_s = sample_times_s(rng.uniform(0.22, 0.5), sample_rate)
    share = times_s / times_s[-1]
    air = sum(
        level * _band_noise(len(times_s), formant_hz * ratio * rng.uniform(0.9, 1.1), rng, sample_rate)
        for ratio, level in ((1, 1.0), (2.8, 0.6), (5.5, 0.25))
    )
    rush = np.minimum(times_s / 0.012, 1) * (np.exp(-times_s / 0.04) + 0.6 * np.exp(-2 * share))
    voice = _harmonics(formant_hz * rng.uniform(0.35, 0.5) * (1 - 0.2 * share), 1.5, sample_rate)
    voicing = rng.uniform(0, 0.25) * np.exp(-np.square((share - 0.75) / 0.12))
    return _normalised((air * rush + voice * voicing) * np.minimum((1 - share) / 0.15, 1))


def call(rng: Generator, sample_rate: int) -> np.ndarray:
    """A voice, from a short bleat to a long moo."""
    times_s = sample_times_s(log_uniform(rng, (0.15, 1.2)), sample_rate)
    share = times_s / times_s[-1]
    bend = rng.uniform(-0.3, 0.3) * share + rng.uniform(0, 0.3) * np.sin(np.pi * share)
    voice = _harmonics(log_uniform(rng, (90, 900)) * np.exp(bend), rng.uniform(0.5, 1.5), sample_rate)
    return _normalised(voice * np.sin(np.pi * share ** rng.uniform(0.3, 1)).clip(0) ** 0.5)


def clang(rng: Generator, sample_rate: int) -> np.ndarray:
    """Struck metal, such as a gate or a bucket."""
    decay_s = log_uniform(rng, (0.03, 0.25))
    times_s = sample_times_s(4 * decay_s, sample_rate)
    modes_hz = np.exp(rng.uniform(np.log(150), np.log(0.45 * sample_rate), (rng.integers(3, 12), 1)))
    levels = rng.uniform(0.1, 1, len(modes_hz))
    ring = levels @ np.sin(2 * np.pi * modes_hz.astype(np.float32) * times_s) * np.exp(-times_s / decay_s)
    return _normalised(ring + rng.standard_normal(len(times_s)) * np.exp(-times_s / 0.006))


def knock(rng: Generator, sample_rate: int) -> np.ndarray:
    """A hoof, a clap or a door: over sooner than any cough, and often repeated."""
    decay_s, period_s = log_uniform(rng, (0.004, 0.025)), rng.uniform(0.1, 0.3)
    times_s = sample_times_s(period_s * rng.integers(1, 4), sample_rate)
    noise = _band_noise(len(times_s), log_uniform(rng, (100, 3000)), rng, sample_rate, order=1)
    return _normalised(noise * np.exp(-(times_s % period_s) / decay_s))


OTHER_SOUNDS = (call, clang, knock)


def _band_noise(
    length: int, centre_hz: float, rng: Generator, sample_rate: int, order: int = 2
) -> np.ndarray:
    pole = np.exp((-0.25 + 1j) * 2 * np.pi * min(centre_hz / sample_rate, 0.45))
    feedback = np.poly([pole, pole.conjugate()] if order == 2 else [abs(pole) ** 4]).real
    noise = signal.lfilter([1.0], feedback, rng.standard_normal(length))
    return noise / noise.std()


def _harmonics(pitch_hz: np.ndarray, roll_off: float, sample_rate: int) -> np.ndarray:
    numbers = np.arange(1, 1 + np.clip(int(0.45 * sample_rate / pitch_hz.max()), 1, 24), dtype=np.float32)
    phase = (2 * np.pi * np.cumsum(pitch_hz, dtype=float) / sample_rate).astype(np.float32)
    return numbers**-roll_off @ np.sin(numbers[:, None] * phase)


def _normalised(sound: np.ndarray) -> np.ndarray:
    return (sound / np.abs(sound).max()).astype(np.float32)
