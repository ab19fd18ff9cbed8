"""Biquad filters and reverberation, which give a sound its timbre and its room."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from zoo.data.synthesis.noise import log_uniform, white_noise

Section = tuple[float, float, float, float, float, float]  # a biquad: numerator, then denominator


def recoloured(audio: np.ndarray, rng: Generator, sample_rate: int, spread_db: float) -> np.ndarray:
    peaks = [
        peak(log_uniform(rng, bounds) / sample_rate, log_uniform(rng, (0.3, 1.5)), rng.normal(0, spread_db))
        for bounds in ((50, 400), (400, 2000), (2000, 7000))
    ]
    return filtered(audio, peaks, rng)


def filtered(audio: np.ndarray, sections: list[Section], rng: Generator) -> np.ndarray:
    # In digital silence a filter's state decays to denormal numbers, which are a hundred times as slow.
    dithered = audio.astype(np.float32, copy=False) + 1e-12 * white_noise(len(audio), rng)
    matrix = np.array(sections)
    return signal.sosfilt((matrix / matrix[:, 3:4]).astype(np.float32), dithered)


def peak(frequency: float, q: float, gain_db: float) -> Section:
    """A peaking equaliser. `frequency` is a fraction of the sample rate."""
    cosine, alpha = _angles(frequency, q)
    height = 10 ** (gain_db / 40)
    return (
        1 + alpha * height,
        -2 * cosine,
        1 - alpha * height,
        1 + alpha / height,
        -2 * cosine,
        1 - alpha / height,
    )


def edge(frequency: float, q: float, high_pass: bool) -> Section:
    """A high-pass or low-pass. `frequency` is a fraction of the sample rate."""
    cosine, alpha = _angles(frequency, q)
    middle = -1 - cosine if high_pass else 1 - cosine
    return abs(middle) / 2, middle, abs(middle) / 2, 1 + alpha, -2 * cosine, 1 - alpha


def _angles(frequency: float, q: float) -> tuple[float, float]:
    angle = 2 * np.pi * min(frequency, 0.47)
    return np.cos(angle), np.sin(angle) / (2 * q)


def reverberate(
    audio: np.ndarray, rng: Generator, sample_rate: int, rt60_s: float, direct_db: float
) -> np.ndarray:
    """Add a diffuse tail that falls by 60 dB in `rt60_s`, with `direct_db` less energy than the sound."""
    times_s = sample_times_s(rt60_s, sample_rate)
    noise = rng.standard_normal(len(times_s))
    dull = signal.lfilter([0.4], [1, -0.8], noise)  # walls and air take the highs first
    tail = (dull + noise * 10 ** (-2 * times_s / rt60_s)) * 10 ** (-3 * times_s / rt60_s)
    response = (tail * 10 ** (-direct_db / 20) / np.linalg.norm(tail)).astype(np.float32)
    response[0] += 1
    return signal.fftconvolve(audio, response)[: len(audio)]


def sample_times_s(duration_s: float, sample_rate: int) -> np.ndarray:
    return np.arange(max(2, round(duration_s * sample_rate)), dtype=np.float32) / sample_rate
