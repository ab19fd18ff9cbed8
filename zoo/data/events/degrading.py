"""Worse copies of test recordings, to measure robustness."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from zoo.data.cache import cached_audio
from zoo.data.events.augment.basic import mix_at_snr
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.recordings import Recording

Degradation = Callable[[Recording, LabelledAudio], LabelledAudio]


@dataclass(frozen=True)
class AddedNoise:
    """Sounds laid end to end at equal power. A recording gets the same ones at every SNR."""

    sounds: Sequence[Path]
    snr_db: float

    def __call__(self, recording: Recording, take: LabelledAudio) -> LabelledAudio:
        rng = np.random.default_rng(zlib.crc32(recording.name.encode()))
        pieces, length = [], 0
        for index in rng.permutation(len(self.sounds)):
            sound = cached_audio(self.sounds[index], take.sample_rate)
            if sound.any():
                pieces.append(sound / sound.std())
                length += len(sound)
            if length >= len(take.audio):
                break
        noise = np.resize(np.concatenate(pieces or [np.zeros(1, np.float32)]), len(take.audio))
        return take.with_audio(mix_at_snr(take.audio, noise, float(self.snr_db)))


@dataclass(frozen=True)
class LowRateCopy:
    sample_rate: int

    def __call__(self, recording: Recording, take: LabelledAudio) -> LabelledAudio:
        copy = soxr.resample(np.asarray(take.audio), take.sample_rate, self.sample_rate)
        audio = soxr.resample(copy, self.sample_rate, take.sample_rate)
        return LabelledAudio(audio, take.sample_rate, take.events)
