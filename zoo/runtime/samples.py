"""Audio as callers hand it over, made mono float32."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from zoo.errors import UserError
from zoo.io.audio.files import BLOCK_FRAMES
from zoo.io.limits import MAX_AUDIO_RATE_HZ, MIN_AUDIO_RATE_HZ

MOST_CHANNELS = 64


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


def mono_blocks(audio: Any, channel: int | None) -> Iterator[np.ndarray]:
    """A long array a block at a time, so that it is never copied whole."""
    frames = _frames(audio)
    return (
        mono(frames[start : start + BLOCK_FRAMES], channel) for start in range(0, len(frames), BLOCK_FRAMES)
    )


def _frames(audio: Any) -> np.ndarray:
    frames = np.asarray(audio)
    if frames.dtype.kind != "f" and frames.dtype.name not in ("uint8", "int8", "int16", "int32"):
        raise UserError(f"Audio of type {frames.dtype} has no known scale. Give floats, int16 or int32.")
    if frames.ndim == 1:
        return frames[:, None]
    if frames.ndim != 2 or not 1 <= frames.shape[1] <= MOST_CHANNELS:
        raise UserError(f"Audio must be [samples] or [samples, channels], not {list(frames.shape)}.")
    return frames
