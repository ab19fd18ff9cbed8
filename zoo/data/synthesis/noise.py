"""Noise, and the random draws that the synthetic sounds share."""

from collections.abc import Sequence
from functools import cache
from typing import Protocol

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

Range = tuple[float, float]
WHITE_NOISE_SAMPLES = 1 << 21


class NoiseSource(Protocol):
    """Gives that many samples of background sound from the training side of the split.

    With `kinds`, it first draws one of those kinds (or any, if the data has none of them), then a recording.
    """

    def __call__(self, length: int, rng: Generator, kinds: Sequence[str] | None = None, /) -> np.ndarray: ...


def coloured_noise(length: int, rng: Generator) -> np.ndarray:
    """Steady noise between white and brown."""
    pole = np.float32(1 - log_uniform(rng, (0.02, 1.0)))
    return lfilter(
        np.ones(1, np.float32), np.array([1, -pole], np.float32), rng.standard_normal(length, np.float32)
    )


def white_noise(length: int, rng: Generator) -> np.ndarray:
    """Cut from one cached buffer, because generating fresh noise would cost more than filtering it."""
    return looped(_long_white_noise(), length, rng)


@cache
def _long_white_noise() -> np.ndarray:
    return np.random.default_rng(0).standard_normal(WHITE_NOISE_SAMPLES, np.float32)


def looped(sound: np.ndarray, length: int, rng: Generator) -> np.ndarray:
    """A copy of `length` samples from a random place, going round as often as it takes."""
    start = rng.integers(len(sound))
    first = sound[start : start + length]
    return np.concatenate([first, np.resize(sound[: length - len(first)], length - len(first))])


def log_uniform(rng: Generator, bounds: Range) -> float:
    return float(np.exp(rng.uniform(*np.log(bounds))))


def rms(sound: np.ndarray) -> float:
    """Never 0, so that it can divide."""
    return float(np.sqrt(np.vdot(sound, sound) / sound.size)) + 1e-9
