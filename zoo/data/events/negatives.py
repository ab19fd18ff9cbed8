"""Recordings from outside the data folder that are known to hold no events."""

import glob
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from zoo.data.background import find_background, kind_of
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.recordings import BACKGROUND, NEGATIVE, Recording
from zoo.data.synthesis.noise import coloured_noise, looped
from zoo.errors import UserError

__all__ = ["BACKGROUND", "NEGATIVE", "BackgroundNoise", "find_background", "find_negatives", "kind_of"]


class BackgroundNoise:
    """A `NoiseSource` that draws from the background sounds among `recordings`, or makes steady noise.

    The subjects' recordings without events, such as their speech, are the kind NEGATIVE.
    """

    def __init__(self, recordings: Sequence[Recording], load: Callable[[Recording], LabelledAudio]) -> None:
        self.sounds, self.load = [each for each in recordings if each.condition == BACKGROUND], load
        self.by_kind: dict[str, list[Recording]] = {}
        for sound in self.sounds:
            self.by_kind.setdefault(kind_of(sound), []).append(sound)
        if own := [each for each in recordings if each.condition == NEGATIVE]:
            self.by_kind[NEGATIVE] = own

    def __call__(self, length: int, rng: Generator, kinds: Sequence[str] | None = None, /) -> np.ndarray:
        if not self.sounds or (kinds is None and rng.random() < 0.3):  # real rooms have steady noise too
            return coloured_noise(length, rng)
        sounds = self.sounds
        if kinds is not None:
            present = [kind for kind in kinds if kind in self.by_kind] or list(self.by_kind)
            sounds = self.by_kind[present[rng.integers(len(present))]]
        return looped(self.load(sounds[int(rng.integers(len(sounds)))]).audio, length, rng)


def find_negatives(patterns: Sequence[str]) -> list[Recording]:
    """Subjects' other sounds, such as speech. Each belongs to the subject that its folder names."""
    recordings = []
    for pattern in patterns:
        paths = sorted(map(Path, glob.glob(str(Path(pattern).expanduser()))))  # noqa: PTH207 (may be absolute)
        if not paths:
            raise UserError(f"data.negatives: no file matches {pattern}.")
        recordings += [
            Recording(
                f"{NEGATIVE}/{path.parent.name}/{path.name}", path, path.parent.name, condition=NEGATIVE
            )
            for path in paths
        ]
    return recordings
