"""Audio as a channel of a rate model: alone, or in a file of the same name beside the sensors'."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_blocks, audio_info
from zoo.io.files import stem_of
from zoo.io.sensors.files import SIGNAL_SUFFIXES, Channel
from zoo.runtime.samples import Downmix, check_sample_rate, mono_blocks
from zoo.signals.rate.kinds import AUDIO, FRAME_RATE, TRACES
from zoo.signals.rate.sound import SoundMeter

LOWEST_RATE_HZ = 2000


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def partner_of(path: Path) -> Path | None:
    """The sensor file of an audio file, or the other way round."""
    stem, endings = stem_of(path), SIGNAL_SUFFIXES if is_audio(path) else AUDIO_SUFFIXES
    names = (stem + spelt for ending in endings for spelt in (ending, ending.upper()))
    return next((file for name in names if (file := path.with_name(name)).is_file()), None)


def read_sound(path: Path, channel: int | None = None, start_s: float = 0.0) -> Channel:
    sample_rate = audio_info(path).sample_rate
    return _measured(audio_blocks(path, channel), sample_rate, str(path), start_s)


def measure_array(audio: Any, sample_rate: float | None, channel: int | None) -> Channel:
    return _measured(mono_blocks(audio, channel), check_sample_rate(sample_rate, "The array"), "The array")


def _measured(blocks: Iterable[np.ndarray], sample_rate: float, name: str, start_s: float = 0.0) -> Channel:
    """A channel whose values are [frames, traces]."""
    meter = _meter(sample_rate, name)
    frames = np.vstack([*map(meter.feed, blocks), meter.flush()])
    if not len(frames):
        raise UserError(f"{name} holds no audio. Leave it out.")
    return Channel(AUDIO, start_s + np.arange(len(frames)) / FRAME_RATE, frames, FRAME_RATE)


class SoundBuffer:
    """The recent frames of a stream's audio."""

    def __init__(self, sample_rate: float, channel: int | None) -> None:
        self._meter, self._downmix = (
            _meter(sample_rate, "The stream"),
            Downmix("The stream", channel, sample_rate),
        )
        self._frames, self._count = np.empty((0, len(TRACES[AUDIO])), np.float32), 0
        self.first_s, self.last_s = 0.0, -np.inf

    def append(self, chunk: Any) -> None:
        self._keep(self._meter.feed(self._downmix.feed(chunk)))

    def finish(self) -> None:
        self._downmix.finish()
        self._keep(self._meter.flush())

    def since(self, time_s: float) -> Channel:
        """Forgets what came before."""
        times_s = np.arange(self._count - len(self._frames), self._count) / FRAME_RATE
        self._frames = self._frames[times_s >= time_s]
        return Channel(AUDIO, times_s[times_s >= time_s], self._frames, FRAME_RATE)

    def _keep(self, frames: np.ndarray) -> None:
        if len(frames):
            self._frames, self._count = np.vstack([self._frames, frames]), self._count + len(frames)
            self.last_s = (self._count - 1) / FRAME_RATE


def _meter(sample_rate: float, name: str) -> SoundMeter:
    if check_sample_rate(sample_rate, name) < LOWEST_RATE_HZ:
        raise UserError(
            f"{name} is sampled at {sample_rate:g} Hz, but this model needs {LOWEST_RATE_HZ} Hz or more."
        )
    return SoundMeter(sample_rate)
