"""Augmentations by recursive filters, which cost a fraction of a Fourier transform of the whole clip."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoo.data.events.augment.basic import Augmentation
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.synthesis.filters import edge, filtered, recoloured
from zoo.data.synthesis.noise import NoiseSource, Range, log_uniform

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
