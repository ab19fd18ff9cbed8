"""Augmentation of a stretch of signal, [channels, samples]. Each step is applied with the probability `p`."""

import re
import zlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from zoo.data.recordings import Recording
from zoo.data.signals.signal import Signal
from zoo.errors import UserError
from zoo.io.names import words_of

KIND_OF_SENSOR = re.compile(r"acc\w*|gyr\w*|mag\w*|grav\w*|lin\w*|user|raw|rot\w*|[agm]")


@dataclass(frozen=True, kw_only=True)
class SignalAugmentation(ABC):
    p: float = 1.0
    moves_time: ClassVar[bool] = False  # if so, labels that vary in time must be moved with the samples

    def __post_init__(self) -> None:
        if not 0 <= self.p <= 1:
            raise UserError(f"The p of {type(self).__name__} is {self.p}. Give a probability from 0 to 1.")

    def __call__(self, samples: np.ndarray, channels: Sequence[str], rng: Generator | None) -> np.ndarray:
        """Without an `rng`, as in validation, the samples stay as they are."""
        return self.apply(samples, tuple(channels), rng) if rng and rng.random() < self.p else samples

    @abstractmethod
    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        """A changed copy of the same shape."""


@dataclass(frozen=True, kw_only=True)
class Rotate(SignalAugmentation):
    """Turns each three-axis device by up to `degrees` around a random axis, as when a collar slips."""

    degrees: float = 20.0

    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        return rotated(samples, channels, self.degrees * rng.random(), rng)


@dataclass(frozen=True, kw_only=True)
class Scale(SignalAugmentation):
    """Scales each channel's movement about its mean, by a factor whose logarithm has this `sd`."""

    sd: float = 0.15

    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        known = np.isfinite(samples)
        mean = np.where(known, samples, 0).sum(1, keepdims=True) / known.sum(1, keepdims=True).clip(1)
        return mean + (samples - mean) * np.exp(rng.normal(0, self.sd, (len(samples), 1)))


@dataclass(frozen=True, kw_only=True)
class TimeWarp(SignalAugmentation):
    """Plays the stretch faster or slower by up to `factor`. Do not use it where the target is a rate."""

    factor: float = 1.2
    moves_time = True

    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        last = samples.shape[1] - 1
        places = last / 2 + (np.arange(last + 1) - last / 2) * self.factor ** rng.uniform(-1, 1)
        places = (last - np.abs(last - np.abs(places))).clip(0, last)  # mirrored at the ends
        return np.stack([np.interp(places, np.arange(last + 1), row) for row in samples])


@dataclass(frozen=True, kw_only=True)
class DropChannel(SignalAugmentation):
    """Turns one of several channels into a gap."""

    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        dropped = np.arange(len(samples)) == (rng.integers(len(samples)) if len(samples) > 1 else -1)
        return np.where(dropped[:, None], np.nan, samples)


@dataclass(frozen=True, kw_only=True)
class Shift(SignalAugmentation):
    """Moves the stretch in time by any amount. What leaves at one end comes in at the other."""

    moves_time = True

    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        return np.roll(samples, rng.integers(samples.shape[1]), axis=1)


@dataclass(frozen=True, kw_only=True)
class Noise(SignalAugmentation):
    """Adds white noise, at a signal-to-noise ratio between the two of `snr_db`."""

    snr_db: Sequence[float] = (15.0, 50.0)

    def apply(self, samples: np.ndarray, channels: tuple[str, ...], rng: Generator) -> np.ndarray:
        level = samples.std(axis=1, keepdims=True) * 10 ** (
            -rng.uniform(min(self.snr_db), max(self.snr_db)) / 20
        )
        return samples + np.nan_to_num(level) * rng.standard_normal(samples.shape, np.float32)


@dataclass(frozen=True)
class Turned:
    """For scoring: a whole recording turned by `degrees`, around an axis that follows from its name."""

    degrees: float

    def __call__(self, recording: Recording, signal: Signal, channels: Sequence[str]) -> Signal:
        rng = np.random.default_rng(zlib.crc32(recording.name.encode(errors="replace")))
        return replace(signal, samples=rotated(signal.samples, channels, self.degrees, rng))


def rotated(samples: np.ndarray, channels: Sequence[str], degrees: float, rng: Generator) -> np.ndarray:
    """Each device turned by exactly `degrees`. Its accelerometer and its gyroscope turn together."""
    samples = samples.copy()
    for triples in devices_of(tuple(channels)):
        axis = rng.standard_normal(3)
        turn = Rotation.from_rotvec(degrees * axis / np.linalg.norm(axis), degrees=True).as_matrix()
        for rows in triples:
            samples[rows] = turn @ samples[rows]
    return samples


@cache
def devices_of(channels: tuple[str, ...]) -> list[list[list[int]]]:
    """For each device, the rows of each x, y and z, from names such as `collar_acc_x`, `AccX` or `ax`."""
    axes: dict[tuple[str, ...], dict[str, int]] = {}
    for row, name in enumerate(channels):
        words = words_of(name)
        if words and not set(words) & set("xyz"):  # as in `accx`
            words = [*words[:-1], words[-1][:-1], words[-1][-1]]
        if len(found := [word for word in words if word in ("x", "y", "z")]) == 1:
            axes.setdefault(tuple(word for word in words if word not in found), {})[found[0]] = row
    devices: dict[tuple[str, ...], list[list[int]]] = {}
    for sensor, rows in axes.items():
        if len(rows) == 3:
            device = tuple(word for word in sensor if not KIND_OF_SENSOR.fullmatch(word))
            devices.setdefault(device, []).append([rows[axis] for axis in "xyz"])
    return list(devices.values())
