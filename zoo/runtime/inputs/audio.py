"""Audio as a model's input: mono, at its rate, and without a DC offset."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_blocks, audio_info
from zoo.io.audio.offset import OffsetRemover
from zoo.io.channels import Reading
from zoo.io.files import find_files
from zoo.runtime.inputs.base import SignalInput
from zoo.runtime.samples import Downmix, check_sample_rate, mono_blocks, note_unused


class AudioInput(SignalInput):
    name, requirements, padding = "audio", ("av", "soundfile", "soxr"), 0.0

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate = sample_rate

    def inputs_in(self, folder: Path) -> list[Path]:
        return find_files(folder, AUDIO_SUFFIXES)

    def read(
        self, source: Any, sample_rate: Any = None, channel: Any = None, reading: Reading | None = None
    ) -> tuple[float, Iterator[np.ndarray]]:
        _, own_rate, blocks = self.open(source, sample_rate, channel, reading)
        return 0.0, AudioResampler(own_rate, self.sample_rate).whole(blocks)

    def open(
        self, source: Any, sample_rate: Any = None, channel: Any = None, reading: Reading | None = None
    ) -> tuple[str, float, Iterable[np.ndarray]]:
        """The source's name for messages, its own rate, and its mono blocks at that rate."""
        if isinstance(channel, str):
            raise UserError(f"Audio channels have numbers, counted from 0, not names such as {channel!r}.")
        own_rate: float
        if isinstance(source, str | Path):
            path = Path(source).expanduser()
            name, own_rate, blocks = str(path), audio_info(path).sample_rate, audio_blocks(path, channel)
        else:
            name, own_rate, blocks = "The array", sample_rate, mono_blocks(source, channel)
        own_rate = check_sample_rate(own_rate, name)
        note_unused(name, own_rate, sample_rate, reading)
        return name, own_rate, blocks

    def resampler(self, sample_rate: Any, channel: Any = None) -> "AudioResampler":
        own_rate = check_sample_rate(sample_rate, "The stream")
        return AudioResampler(own_rate, self.sample_rate, Downmix("The stream", channel, own_rate))


class AudioResampler:
    """Without a `downmix`, the chunks are mono float32 already."""

    def __init__(self, from_rate: float, to_rate: float, downmix: Downmix | None = None) -> None:
        self._rates, self._downmix = (from_rate, to_rate), downmix
        self._offset, self._soxr = OffsetRemover(from_rate), soxr.ResampleStream(from_rate, to_rate, 1)
        self.held_s = self._offset.held_s

    @property
    def delay_s(self) -> float:
        return resampling_delay_s(*self._rates)

    def feed(self, chunk: Any) -> np.ndarray:
        mono = self._downmix.feed(chunk) if self._downmix else chunk
        return self._soxr.resample_chunk(self._offset.feed(mono))[None]

    def flush(self) -> np.ndarray:
        if self._downmix:
            self._downmix.finish()
        return self._soxr.resample_chunk(self._offset.flush(), last=True)[None]

    def whole(self, chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        yield from map(self.feed, chunks)
        yield self.flush()


@cache
def resampling_delay_s(from_rate: float, to_rate: float) -> float:
    """soxr works in blocks whose sizes it does not state, so watch the most that it holds back."""
    resampler, step = soxr.ResampleStream(from_rate, to_rate, 1), np.zeros(int(from_rate // 1000), np.float32)
    most = 0.0
    for _ in range(10_000):
        resampler.resample_chunk(step)
        most = max(most, resampler.delay())
    return most / to_rate + len(step) / from_rate
