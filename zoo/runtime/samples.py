"""Audio as callers hand it over, made mono float32."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from zoo.errors import UserError, warn
from zoo.io.audio.files import BLOCK_FRAMES
from zoo.io.audio.mixing import Cancellation
from zoo.io.channels import Reading
from zoo.io.limits import MAX_AUDIO_RATE_HZ, MIN_AUDIO_RATE_HZ

MOST_CHANNELS = 64
LOUDEST_FLOAT = 64.0  # recorders in 32-bit float pass full scale, but not by 36 dB
JUDGED_AFTER_S = 3.0  # of a stream's sound


def check_sample_rate(sample_rate: float | None, name: str) -> float:
    if sample_rate is None:
        raise UserError(f"{name} does not say how fast it was sampled. Pass sample_rate=.")
    if not MIN_AUDIO_RATE_HZ <= sample_rate <= MAX_AUDIO_RATE_HZ:
        raise UserError(
            f"{name} has a sample rate of {sample_rate:g} Hz. "
            f"Audio must have {MIN_AUDIO_RATE_HZ} to {MAX_AUDIO_RATE_HZ} Hz."
        )
    return sample_rate


def mono(chunk: Any, channel: int | None) -> np.ndarray:
    """[samples] or [samples, channels] -> [samples]. Integers are PCM, with their type's full scale."""
    samples = _frames(chunk)
    if samples.dtype.kind in "iu":
        limits = np.iinfo(samples.dtype)
        full_scale = (limits.max - limits.min + 1) // 2
        samples = (samples.astype(np.float32) - (limits.min + full_scale)) / full_scale
    if channel is not None and channel not in range(samples.shape[1]):
        raise UserError(f"There is no channel {channel}: the audio has {samples.shape[1]}, counted from 0.")
    samples = samples.astype(np.float32, copy=False)
    chosen = samples.mean(axis=1) if channel is None and samples.shape[1] > 1 else samples[:, channel or 0]
    if not np.isfinite(chosen).all():
        raise UserError("The audio has samples that are not numbers. Replace them, as numpy.nan_to_num does.")
    return np.ascontiguousarray(chosen)


class Downmix:
    """`mono` for the chunks of one recording, which notices what only many samples can show."""

    def __init__(self, name: str, channel: int | None, sample_rate: float | None = None) -> None:
        """With a stream's `sample_rate`, it warns once it has heard enough, and never refuses."""
        self._name, self._channel, self._cancellation = name, channel, Cancellation()
        self._live, self._frames_left = bool(sample_rate), JUDGED_AFTER_S * (sample_rate or np.inf)
        self._peak, self._fine_int32 = 0.0, False

    def feed(self, chunk: Any) -> np.ndarray:
        frames = _frames(chunk)
        samples = mono(frames, self._channel)
        if self._frames_left > 0 and frames.any():
            if self._channel is None:
                self._cancellation.feed(frames)
            self._peak = max(self._peak, float(samples.max()), -float(samples.min()))
            # At full scale, samples of 16 or 24 bits leave the lowest byte empty.
            self._fine_int32 = self._fine_int32 or (frames.dtype == np.int32 and bool((frames & 0xFF).any()))
            if len(frames) >= self._frames_left:
                self.finish()
            self._frames_left -= len(frames)
        return samples

    def finish(self) -> None:
        if self._frames_left <= 0:
            return
        self._frames_left = 0
        self._cancellation.check(self._name, refuse=not self._live)
        if self._fine_int32 and self._peak <= 2.0**-16:
            message = (
                f"{self._name} is int32, but its values fit in int16, and so are silence at int32's full "
                "scale. If they are 16-bit samples, give them as int16; else as floats within -1 to 1."
            )
            if not self._live:
                raise UserError(message)
            warn(message)
        elif self._fine_int32 and self._peak <= 2.0**-8:
            warn(f"{self._name} is very quiet for int32. If it holds 24-bit samples, multiply them by 256.")
        elif self._peak > LOUDEST_FLOAT:
            warn(
                f"{self._name} reaches {self._peak:g}, but floats must lie within -1 to 1. "
                "If it holds 16-bit samples, divide them by 32768."
            )


def mono_blocks(audio: Any, channel: int | None) -> Iterator[np.ndarray]:
    """A long array a block at a time, so that it is never copied whole."""
    frames, downmix = _frames(audio), Downmix("The array", channel)
    for start in range(0, len(frames), BLOCK_FRAMES):
        yield downmix.feed(frames[start : start + BLOCK_FRAMES])
    downmix.finish()


def note_unused(name: str, own_rate: float, sample_rate: float | None, reading: Reading | None) -> None:
    """Audio states all that there is to declare."""
    declared = {key: value for key, value in asdict(reading or Reading()).items() if value}
    rate = declared.pop("sample_rate", sample_rate)
    if rate not in (None, own_rate):
        warn(f"{name} is sampled at {own_rate:g} Hz, so the declared {rate:g} Hz was not used.")
    if declared:
        warn(f"{name} is audio, so what was declared for sensor files was not used: {', '.join(declared)}.")


def _frames(audio: Any) -> np.ndarray:
    frames = np.asarray(audio)
    if frames.dtype.kind != "f" and frames.dtype.name not in ("uint8", "int8", "int16", "int32"):
        raise UserError(f"Audio of type {frames.dtype} has no known scale. Give floats, int16 or int32.")
    if frames.ndim == 1:
        return frames[:, None]
    if frames.ndim != 2 or not 1 <= frames.shape[1] <= MOST_CHANNELS:
        raise UserError(f"Audio must be [samples] or [samples, channels], not {list(frames.shape)}.")
    return frames
