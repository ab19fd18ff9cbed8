"""Augmentations. Each is a frozen dataclass that changes labelled audio with probability `p`.

A pair of numbers is a range to draw from; give the same number twice to fix it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from scipy import fft

from zoo.data.checked_torchaudio import functional as audio_functional
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.synthesis.noise import NoiseSource, Range, log_uniform

# What `data.augment` holds. Those that change the audio alone derive from `Augmentation`.
Step = Callable[[LabelledAudio, Generator, NoiseSource], LabelledAudio]


@dataclass(frozen=True, kw_only=True)
class Augmentation(ABC):
    p: float = 1.0

    def __call__(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> LabelledAudio:
        return take.with_audio(self.apply(take, rng, noise)) if rng.random() < self.p else take

    @abstractmethod
    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        """The new audio. If its length differs, the events are stretched with it."""


@dataclass(frozen=True, kw_only=True)
class Gain(Augmentation):
    """Scales to a peak level; above 0 dB the audio clips, as it would in a recorder."""

    peak_db: Range = (-35.0, 3.0)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        normalised = torch.from_numpy(take.audio / max(float(np.abs(take.audio).max()), 1e-6))
        return audio_functional.gain(normalised, rng.uniform(*self.peak_db)).clamp(-1, 1).numpy()


@dataclass(frozen=True, kw_only=True)
class Stretch(Augmentation):
    """Changes the duration by `factor` and keeps the pitch, by overlapping grains."""

    factor: Range = (0.7, 1.4)
    grain_s: float = 0.04

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        factor, hop = log_uniform(rng, self.factor), round(self.grain_s * take.sample_rate / 2)
        count = max(2, round(len(take.audio) * factor / hop))
        # Jitter keeps repeated grains from adding up to a comb filter.
        starts = np.linspace(0, len(take.audio), count + 1) + rng.uniform(-hop, hop, count + 1) / 2
        return overlap_grains(take.audio, starts - hop, hop)


@dataclass(frozen=True, kw_only=True)
class Colour(Augmentation):
    """Imitates another microphone and throat: spectral tilt, ripple, a band limit and a change of speed."""

    tilt_db_per_octave: Range = (-4.0, 4.0)
    ripple_db: float = 4.0
    band_limit_p: float = 0.3
    low_hz: Range = (50.0, 400.0)
    high_hz: Range = (3000.0, 8000.0)
    speed: Range = (1.0, 1.0)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        length = fft.next_fast_len(len(take.audio), real=True)
        new_length = fft.next_fast_len(round(length / log_uniform(rng, self.speed)), real=True)
        spectrum = fft.rfft(take.audio, length)[: new_length // 2 + 1]
        knots_hz = np.geomspace(20, take.sample_rate / 2, 97)
        gain_db = rng.uniform(*self.tilt_db_per_octave) * np.log2(np.maximum(knots_hz, 100) / 1000)
        gain_db += np.interp(np.arange(97), np.arange(0, 97, 8), rng.normal(0, self.ripple_db, 13))
        if rng.random() < self.band_limit_p:
            gain_db -= 24 * np.maximum(np.log2(log_uniform(rng, self.low_hz) / knots_hz), 0)
            gain_db -= 300 * np.maximum(np.log2(knots_hz / log_uniform(rng, self.high_hz)), 0)
        frequencies_hz = np.arange(len(spectrum)) * (take.sample_rate / new_length)
        spectrum *= np.interp(frequencies_hz, knots_hz, 10 ** (np.maximum(gain_db, -120) / 20)).astype(
            np.float32
        )
        return fft.irfft(spectrum, new_length)[: max(1, round(len(take.audio) * new_length / length))]


@dataclass(frozen=True, kw_only=True)
class Noise(Augmentation):
    """Adds background sound at a signal-to-noise ratio."""

    snr_db: Range = (5.0, 35.0)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        return mix_at_snr(take.audio, noise(len(take.audio), rng), rng.uniform(*self.snr_db))


@dataclass(frozen=True, kw_only=True)
class Gate(Augmentation):
    """A phone's noise gate: turns down what lies between the events."""

    attenuation_db: Range = (10.0, 80.0)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        if not take.events:
            return take.audio
        gain = np.full(len(take.audio), 10 ** (-rng.uniform(*self.attenuation_db) / 20), np.float32)
        for event in take.events:
            start_s, end_s = event.start_s + rng.uniform(-0.05, 0.02), event.end_s + rng.uniform(-0.02, 0.15)
            gain[max(0, round(start_s * take.sample_rate)) : round(end_s * take.sample_rate)] = 1
        return take.audio * gain


def overlap_grains(audio: np.ndarray, starts: np.ndarray, hop: int) -> np.ndarray:
    """Overlap-add: takes a grain of two hops at each of `starts`, and lays them one hop apart."""
    grains = np.lib.stride_tricks.sliding_window_view(np.pad(audio, 2 * hop), 2 * hop)
    window = np.sin(np.pi * (np.arange(2 * hop, dtype=np.float32) + 0.5) / (2 * hop))  # keeps noise power
    chosen = grains[starts.astype(int) + 2 * hop] * window
    return (chosen[:-1, hop:] + chosen[1:, :hop]).ravel()


def mix_at_snr(audio: np.ndarray, noise: np.ndarray, snr_db: float) -> np.ndarray:
    """The ratio is of the powers over the whole length. Silence on either side leaves `audio` as it is."""
    if min(np.abs(audio).max(initial=0), np.abs(noise).max(initial=0)) < 1e-9:
        return audio
    return audio_functional.add_noise(torch.tensor(audio), torch.tensor(noise), torch.tensor(snr_db)).numpy()
