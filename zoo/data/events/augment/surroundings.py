"""Augmentations that put `Outdoors` sounds around the events, or in their place."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoo.data.events.augment.basic import Augmentation
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.synthesis.noise import NoiseSource, Range, rms
from zoo.data.synthesis.outdoors import SOUNDS, Outdoors
from zoo.errors import UserError


@dataclass(frozen=True, kw_only=True)
class _Drawing:
    sounds: Mapping[str, float]  # methods of `Outdoors`, and how often each is drawn

    def __post_init__(self) -> None:
        weights = list(self.sounds.values())
        if set(self.sounds) - set(SOUNDS) or min(weights, default=0) < 0 or not sum(weights):
            raise UserError(f"sounds is {dict(self.sounds)}. Give weights to some of {', '.join(SOUNDS)}.")

    def draw(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        """With an RMS of 1, unless it is silent."""
        weights = np.array(list(self.sounds.values()), float)
        sound = SOUNDS[rng.choice(list(self.sounds), p=weights / weights.sum())](Outdoors(take, rng, noise))
        return sound / max(rms(sound), 1e-6)


@dataclass(frozen=True, kw_only=True)
class Surroundings(_Drawing, Augmentation):
    """Adds one of `sounds` at `snr_db`, and with probability `second_p` a fainter one."""

    snr_db: Range = (-3.0, 20.0)
    second_p: float = 0.3

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        added = self.draw(take, rng, noise)
        if rng.random() < self.second_p:
            added += self.draw(take, rng, noise) * 10 ** (-rng.uniform(0, 15) / 20)
        return take.audio + added * (rms(take.audio) / rms(added) * 10 ** (-rng.uniform(*self.snr_db) / 20))


@dataclass(frozen=True, kw_only=True)
class HardNegatives(_Drawing):
    """Replaces audio without events by one of `sounds`, to teach that rhythm alone is not breathing."""

    p: float = 1.0

    def __call__(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> LabelledAudio:
        if take.events or rng.random() >= self.p:
            return take
        return take.with_audio(0.1 * self.draw(take, rng, noise))
