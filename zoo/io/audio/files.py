"""Audio files as mono float32, whole or block by block.

libsndfile reads what it reads exactly. FFmpeg, as bundled in PyAV, takes the rest: M4A, MP3 (whose
length libsndfile only estimates) and files whose header was never finished.
"""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from zoo.errors import UserError
from zoo.io.audio import ffmpeg
from zoo.io.audio.mixing import Cancellation
from zoo.io.audio.offset import without_offset
from zoo.io.files import replacing
from zoo.io.limits import (
    MAX_AUDIO_HOURS,
    MAX_AUDIO_RATE_HZ,
    MAX_WHOLE_AUDIO_SAMPLES,
    MIN_AUDIO_RATE_HZ,
    check_limit,
)

VIDEO_SUFFIXES = (
    ".mp4",
    ".m4v",
    ".mov",
    ".3gp",
    ".3gpp",
    ".3g2",
    ".mkv",
)
FFMPEG_SUFFIXES = (".mp3", ".m4a", ".aac", ".webm", ".weba", ".mka", ".amr", *VIDEO_SUFFIXES)
WAV_SUFFIXES = (".wav", ".wave", ".bwf", ".rf64", ".w64")
AUDIO_SUFFIXES = (*WAV_SUFFIXES, ".aif", ".aiff", ".caf", ".flac", ".ogg", ".oga", ".opus", *FFMPEG_SUFFIXES)
BLOCK_FRAMES = 1 << 17
MAX_HEADER_BYTES = 4096  # a larger file that claims no frames has them all the same


@dataclass(frozen=True)
class AudioInfo:
    sample_rate: int
    channels: int
    frames: int  # those that are there, whatever the header claims

    @property
    def duration_s(self) -> float:
        return self.frames / self.sample_rate


def audio_info(path: Path) -> AudioInfo:
    if (file := _open(path)) is None:
        info = AudioInfo(*ffmpeg.measure(path))
    else:
        with file:
            info = AudioInfo(file.samplerate, file.channels, file.frames)
    if not MIN_AUDIO_RATE_HZ <= info.sample_rate <= MAX_AUDIO_RATE_HZ:
        raise UserError(
            f"{path} claims a sample rate of {info.sample_rate:,} Hz, "
            f"outside the limits of {MIN_AUDIO_RATE_HZ} "
            f"and {MAX_AUDIO_RATE_HZ:,}. Export it again."
        )
    check_limit(path, info.duration_s / 3600, MAX_AUDIO_HOURS, "hours of audio")
    return info


def audio_frames(path: Path) -> Iterator[np.ndarray]:
    """Blocks of [frames, channels] at the file's own rate."""
    file, done = _open(path), 0
    whole_numbers = file is not None and file.subtype.startswith("PCM")
    for block in ffmpeg.decode(path, BLOCK_FRAMES) if file is None else _blocks(file, path):
        if not whole_numbers and not np.isfinite(block).all():
            frame = done + int(np.argmin(np.isfinite(block).all(axis=1)))
            raise UserError(f"{path} has samples that are no numbers, from frame {frame:,}. Export it again.")
        done += len(block)
        yield block


def audio_blocks(path: Path, channel: int | None = None) -> Iterator[np.ndarray]:
    """Mono blocks at the file's own rate: one channel (counted from 0), or the mean of all."""
    cancellation = Cancellation()
    for block in audio_frames(path):
        count = block.shape[1]
        if channel is not None and not 0 <= channel < count:
            choices = "only channel 0" if count == 1 else f"channels 0 to {count - 1}"
            raise UserError(
                f"{path} has {choices}, not {channel}. Choose one with --channel or data.channel."
            )
        if channel is not None or count == 1:
            yield np.ascontiguousarray(block[:, channel or 0])
        else:
            cancellation.feed(block)
            yield sum(block.T[1:], block[:, 0]) / count  # far quicker than a mean along the short axis
    cancellation.check(path)


def read_audio(path: Path, sample_rate: int, channel: int | None = None, centred: bool = False) -> np.ndarray:
    """A whole file, mono, at `sample_rate`. If `centred`, less any DC offset, as models hear it."""
    info = audio_info(path)
    check_limit(path, info.duration_s * sample_rate, MAX_WHOLE_AUDIO_SAMPLES, f"samples at {sample_rate} Hz")
    nothing, blocks = np.zeros(0, np.float32), audio_blocks(path, channel)
    blocks = without_offset(blocks, info.sample_rate) if centred else blocks
    if info.sample_rate == sample_rate:
        return np.concatenate([nothing, *blocks])
    resampler = soxr.ResampleStream(info.sample_rate, sample_rate, 1)
    return np.concatenate(
        [*map(resampler.resample_chunk, blocks), resampler.resample_chunk(nothing, last=True)]
    )


def write_audio(path: Path, samples: np.ndarray, sample_rate: int) -> None:
    with replacing(path) as draft:
        soundfile.write(draft, samples, sample_rate)


def _open(path: Path) -> soundfile.SoundFile | None:
    """None for a file that libsndfile cannot read to its true end."""
    size = path.stat().st_size
    if not size:
        raise UserError(f"{path} is an empty file. Copy it again, or remove it.")
    if path.suffix.lower() in FFMPEG_SUFFIXES:
        return None
    try:
        file = soundfile.SoundFile(path if sys.platform == "win32" else os.fsencode(path))
    except (soundfile.LibsndfileError, TypeError):  # the latter for .raw, which has no header
        return None
    if file.format != "MP3" and (file.frames or size <= MAX_HEADER_BYTES) and _ends_as_claimed(file):
        return file
    file.close()
    return None


def _ends_as_claimed(file: soundfile.SoundFile) -> bool:
    if file.format not in ("FLAC", "OGG") or not file.frames:  # the others' lengths follow from their sizes
        return True
    if file.format == "OGG":
        return file.frames < 1 << 62
    try:
        file.seek(file.frames - 1)
        return len(file.read(1)) == 1 and file.seek(0) == 0
    except soundfile.LibsndfileError:
        return False


def _blocks(file: soundfile.SoundFile, path: Path) -> Iterator[np.ndarray]:
    length, done = BLOCK_FRAMES // max(1, file.channels // 8), 0
    with file:
        try:
            while len(block := file.read(length, dtype="float32", always_2d=True)):
                done += len(block)
                yield block
        except soundfile.LibsndfileError as error:
            raise UserError(
                f"{path} is damaged after {done / file.samplerate:.1f} s ({error.error_string}). "
                "Copy it again."
            ) from error
