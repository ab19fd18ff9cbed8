"""Augmentations by recursive filters, which cost a fraction of a Fourier transform of the whole clip."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.signal import sosfilt

from zoo.data.events.augment.basic import Augmentation, NoiseSource, Range, log_uniform, white_noise
from zoo.data.events.labelled_audio import LabelledAudio

Section = tuple[float, float, float, float, float, float]  # a biquad: numerator, then denominator
BUTTERWORTH_QS = {2: (0.707,), 4: (0.541, 1.307), 8: (0.51, 0.601, 0.9, 2.563)}


@dataclass(frozen=True, kw_only=True)
class Resonances(Augmentation):
    """A random equaliser: one broad peak or dip each in the lows, the middle and the highs."""

    spread_db: float = 7.0

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        return recoloured(take.audio, rng, take.sample_rate, self.spread_db)


@dataclass(frozen=True, kw_only=True)
class BandLimit(Augmentation):
    """A narrow microphone or line. The high-pass and the low-pass each apply with probability `edge_p`."""

    low_hz: Range = (80.0, 600.0)
    high_hz: Range = (1500.0, 7000.0)
    edge_p: float = 0.7

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        sections = []
        for bounds, high_pass in ((self.low_hz, True), (self.high_hz, False)):
            if rng.random() < self.edge_p:
                corner = log_uniform(rng, bounds) / take.sample_rate
                order = int(rng.choice(list(BUTTERWORTH_QS)))
                sections += [edge(corner, q, high_pass) for q in BUTTERWORTH_QS[order]]
        return filtered(take.audio, sections, rng) if sections else take.audio


@dataclass(frozen=True, kw_only=True)
class Overdrive(Augmentation):
    """Hard or soft clipping by `drive_db`, as of a microphone in the air stream."""

    drive_db: Range = (6.0, 36.0)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        gain = 10 ** (rng.uniform(*self.drive_db) / 20) / max(float(np.abs(take.audio).max()), 1e-6)
        return np.tanh(gain * take.audio) if rng.random() < 0.5 else (gain * take.audio).clip(-1, 1)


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
    return sosfilt((matrix / matrix[:, 3:4]).astype(np.float32), dithered)


def peak(frequency: float, q: float, gain_db: float) -> Section:
    """Frequencies are shares of the sample rate."""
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
    cosine, alpha = _angles(frequency, q)
    middle = -1 - cosine if high_pass else 1 - cosine
    return abs(middle) / 2, middle, abs(middle) / 2, 1 + alpha, -2 * cosine, 1 - alpha


def _angles(frequency: float, q: float) -> tuple[float, float]:
    angle = 2 * np.pi * min(frequency, 0.47)
    return np.cos(angle), np.sin(angle) / (2 * q)
