"""The field conditions' own sounds: gusts, sawing, and stand-ins for kinds that a folder lacks.

They test what the other sources trained, so they share no code with them.
"""

import numpy as np
from numpy.random import Generator
from scipy import signal

LENGTH_S = 8


def between(rng: Generator, low: float, high: float) -> float:
    """Each octave is as likely as any other."""
    return low * (high / low) ** rng.random()


def band_passed(audio: np.ndarray, sample_rate: int, low_hz: float, high_hz: float, order: int) -> np.ndarray:
    high_hz = min(high_hz, 0.45 * sample_rate)
    sections = signal.butter(order, [min(low_hz, high_hz / 2), high_hz], "band", fs=sample_rate, output="sos")
    return signal.sosfilt(sections, audio)


def hiss(length: int, sample_rate: int, low_hz: float, high_hz: float, rng: Generator) -> np.ndarray:
    # From a generator of its own, so that later draws are the same at every sample rate.
    noise = band_passed(rng.spawn(1)[0].standard_normal(length), sample_rate, low_hz, high_hz, 1)
    return noise / noise.std()


def gusts(sample_rate: int, rng: Generator) -> np.ndarray:
    """Wind on a microphone: a rumble that gains a hiss as it swells."""
    length, knots = LENGTH_S * sample_rate, round(LENGTH_S * between(rng, 0.7, 3))
    force = np.exp(0.6 * signal.resample(rng.standard_normal(knots), 100 * LENGTH_S))
    force = np.interp(np.arange(length) * 100 / sample_rate, np.arange(len(force)), force)
    rumble = hiss(length, sample_rate, 20, between(rng, 100, 400), rng)
    return force * (rumble + 0.15 * force * hiss(length, sample_rate, 300, between(rng, 800, 3000), rng))


def sawing(sample_rate: int, rng: Generator) -> np.ndarray:
    """A push and a pull in turn, each the rasp of teeth that speed up and slow down."""
    time_s = np.arange(LENGTH_S * sample_rate) / sample_rate
    swing = np.sin(2 * np.pi * time_s * round(between(rng, 0.7, 2.5) * LENGTH_S) / LENGTH_S)
    teeth = np.cumsum(np.abs(swing)) / sample_rate * between(rng, 120, 500) % 1
    rasp = hiss(len(swing), sample_rate, 200, 7000, rng) * (0.2 + np.exp(-6 * teeth))
    rings = (between(rng, 400, 5000) for _ in range(4))
    blade = sum(band_passed(rasp, sample_rate, hz, 1.06 * hz, 1) for hz in rings)
    return (rasp + 5 * blade) * np.abs(swing) * np.where(swing > 0, 1, between(rng, 0.3, 1))


def thuds(sample_rate: int, rng: Generator) -> np.ndarray:
    length = LENGTH_S * sample_rate
    decay = np.exp(-(np.arange(length) / sample_rate % 1) / between(rng, 0.015, 0.06))
    return decay * hiss(length, sample_rate, 50, between(rng, 300, 5000), rng)


def calls(sample_rate: int, rng: Generator) -> np.ndarray:
    """A voice that glides through one vowel every two seconds."""
    progress = np.minimum(np.arange(LENGTH_S * sample_rate) / sample_rate % 2 / between(rng, 0.25, 1.2), 1)
    pitch_hz = between(rng, 90, 500) * (1 + rng.uniform(-0.3, 0.3) * progress)
    buzz = signal.sawtooth(2 * np.pi * np.cumsum(pitch_hz) / sample_rate)
    formants = (between(rng, 300, 900), between(rng, 1000, 2600))
    return np.sin(np.pi * progress) * sum(band_passed(buzz, sample_rate, hz, 1.3 * hz, 1) for hz in formants)


def drone(sample_rate: int, rng: Generator) -> np.ndarray:
    return hiss(LENGTH_S * sample_rate, sample_rate, 40, between(rng, 200, 4000), rng)
