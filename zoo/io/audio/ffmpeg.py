"""Decoding by PyAV, which brings its own FFmpeg."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from zoo.errors import UserError, warn
from zoo.io.libraries import library
from zoo.io.limits import MAX_AUDIO_HOURS, check_limit

# FFmpeg also knows playlists, which would make it open other files and addresses.
CONTAINERS = "mov,mp3,aac,flac,ogg,matroska,wav,w64,aiff,caf,amr"


def measure(path: Path) -> tuple[int, int, int]:
    """Rate, channels and frames. Only decoding tells the last, so it is done once per version of a file."""
    status = path.stat()
    return _measure(path, status.st_ino, status.st_size, status.st_mtime_ns)


def decode(path: Path, block_frames: int) -> Iterator[np.ndarray]:
    """Blocks of [frames, channels] in float32."""
    av = library("av", path)
    with _audio_stream(path) as stream:
        # Packed rather than planar samples, with which PyAV fails from eight channels on.
        converter = av.AudioResampler(format="flt", frame_size=block_frames)
        declared = _declared_channels(stream, path)
        for frame in chain(_frames(stream, path), [None]):
            for packed in converter.resample(frame):
                block = packed.to_ndarray().reshape(packed.samples, -1)
                yield block.repeat(declared, axis=1) if block.shape[1] == 1 else block


@lru_cache(maxsize=65_536)
def _measure(path: Path, *version: int) -> tuple[int, int, int]:
    with _audio_stream(path) as stream:
        rate, channels, frames = stream.rate, stream.channels, 0
        for frame in _frames(stream, path):
            rate, channels, frames = frame.sample_rate, frame.layout.nb_channels, frames + frame.samples
            check_limit(path, frames / rate / 3600, MAX_AUDIO_HOURS, "hours of audio")
        return rate, channels if channels > 1 else _declared_channels(stream, path), frames


def _declared_channels(stream: Any, path: Path) -> int:
    """An M4A may declare stereo around a mono stream. As in a player, both channels then carry that."""
    if "m4a" not in stream.container.format.name:
        return 1
    with path.open("rb") as file:
        while len(head := file.read(16)) == 16:
            size = int.from_bytes(head[8:] if head[:4] == b"\0\0\0\1" else head[:4])
            if head[4:8] == b"moov":
                entry = file.read(1 << 16).partition(b"mp4a")[2]
                return 2 if entry[16:18] == b"\0\2" else 1
            if not 8 <= size <= path.stat().st_size:
                break
            file.seek(size - 16, 1)
    return 1


@contextmanager
def _audio_stream(path: Path) -> Iterator[Any]:
    av = library("av", path)
    options = {"format_whitelist": CONTAINERS, "protocol_whitelist": "file"}
    try:
        with av.open(
            f"file:{path.absolute()}", container_options=options, metadata_errors="ignore"
        ) as container:
            if not container.streams.audio or container.streams.audio[0].codec_context is None:
                raise UserError(f"{path} has no audio that can be decoded. Save it as WAV.")
            yield container.streams.audio[0]
    except av.FFmpegError as error:
        raise UserError(f"{path} cannot be read as audio ({error.strerror}). Save it as WAV.") from error


def _frames(stream: Any, path: Path) -> Iterator[Any]:
    """Packets that cannot be decoded are common at the ends: tags, or a file that was cut short."""
    av, kind, done_s, damaged = library("av", path), None, 0.0, False
    for packet in stream.container.demux(stream):
        try:
            frames = packet.decode()
        except av.FFmpegError:
            damaged = kind is not None
            continue
        for frame in frames:
            if damaged and packet.size:
                warn(f"{path} is damaged at {done_s:.1f} s, so what follows comes early. Copy it again.")
            kind = kind or (frame.sample_rate, frame.layout.nb_channels)
            if kind != (frame.sample_rate, frame.layout.nb_channels):
                raise UserError(f"{path} changes its rate or channels at {done_s:.1f} s. Save it as WAV.")
            done_s, damaged, frame.pts = done_s + frame.samples / frame.sample_rate, False, None
            yield frame
    if kind is None and path.stat().st_size > 1 << 12:
        raise UserError(f"{path} has no audio that can be decoded. Save it as WAV.")
