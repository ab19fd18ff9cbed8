"""Audio files as mono float32, whole or block by block."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from zoo.errors import UserError
from zoo.io.files import replacing

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3")
BLOCK_FRAMES = 1 << 17


@dataclass(frozen=True)
class AudioInfo:
    sample_rate: int
    channels: int
    frames: int

    @property
    def duration_s(self) -> float:
        return self.frames / self.sample_rate


def audio_info(path: Path) -> AudioInfo:
    with _open(path) as file:
        return AudioInfo(file.samplerate, file.channels, file.frames)


def audio_blocks(path: Path, channel: int | None = None) -> Iterator[np.ndarray]:
    """Mono blocks at the file's own rate: one channel (counted from 0), or the mean of all."""
    with _open(path) as file:
        for block in file.blocks(BLOCK_FRAMES, dtype="float32", always_2d=True):
            yield block.mean(axis=1) if channel is None else block[:, channel]


def read_audio(path: Path, sample_rate: int, channel: int | None = None) -> np.ndarray:
    """A whole file, mono, resampled to `sample_rate`."""
    samples = np.concatenate([np.zeros(0, np.float32), *audio_blocks(path, channel)])
    own_rate = audio_info(path).sample_rate
    return samples if own_rate == sample_rate else soxr.resample(samples, own_rate, sample_rate)


def write_audio(path: Path, samples: np.ndarray, sample_rate: int) -> None:
    with replacing(path) as draft:
        soundfile.write(draft, samples, sample_rate)


def _open(path: Path) -> soundfile.SoundFile:
    try:
        return soundfile.SoundFile(path)
    except soundfile.LibsndfileError as error:
        raise UserError(f"{path} cannot be read as audio ({error.error_string}). Save it as WAV.") from error
