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
from zoo.io.limits import MAX_AUDIO_HOURS, MAX_PAUSE_HOURS, check_limit

# FFmpeg also knows playlists, which would make it open other files and addresses.
CONTAINERS = "mov,mp3,aac,flac,ogg,matroska,wav,w64,aiff,caf,amr"
SHORTEST_PAUSE_S = 0.1  # a browser's time stamps jitter by less
SILENCE_FRAMES = 1 << 16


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
            if (tracks := len(container.streams.audio)) > 1:
                warn(f"{path} has {tracks} audio tracks. The first was read: save another as WAV to read it.")
            yield container.streams.audio[0]
    except av.FFmpegError as error:
        raise UserError(f"{path} cannot be read as audio ({error.strerror}). Save it as WAV.") from error


def _frames(stream: Any, path: Path) -> Iterator[Any]:
    """With silence where the time stamps jump: a paused recording goes on later, as it does in a player."""
    done, origin_s, next_s, pauses = 0, None, 0.0, []
    for frame, after_damage in _decoded(stream, path):
        rate, missing = frame.sample_rate, 0
        if frame.pts is not None:
            stamp_s = float(frame.pts * stream.time_base)
            origin_s = stamp_s - done / rate if origin_s is None else origin_s
            # Late both by the last frame and by the count: neither jitter nor a drifting clock is a pause.
            late_s = min(stamp_s - next_s, stamp_s - origin_s - done / rate)
            missing = round(late_s * rate) if late_s > (0 if after_damage else SHORTEST_PAUSE_S) else 0
            next_s = stamp_s + frame.samples / rate
        if after_damage:
            outcome = "which was filled with silence" if missing else "so what follows comes early"
            warn(f"{path} is damaged at {done / rate:.1f} s, {outcome}. Copy it again.")
        elif missing:
            pauses.append((done / rate, missing / rate))
        check_limit(path, missing / rate / 3600, MAX_PAUSE_HOURS, "hours in one pause")
        yield from _silence(frame, missing, path)
        done, frame.pts = done + missing + frame.samples, None
        yield frame
    if pauses:
        warn(
            f"{path} is paused for {sum(length_s for _, length_s in pauses):.1f} s in {len(pauses)} "
            f"place{'s' * (len(pauses) > 1)}, from {pauses[0][0]:.1f} s. That time was filled with silence."
        )


def _silence(like: Any, samples: int, path: Path) -> Iterator[Any]:
    level = b"\x80" if like.format.name.startswith("u8") else b"\0"
    for start in range(0, samples, SILENCE_FRAMES):
        length = min(SILENCE_FRAMES, samples - start)
        frame = library("av", path).AudioFrame(like.format.name, like.layout, length)
        for plane in frame.planes:
            plane.update(level * plane.buffer_size)
        frame.sample_rate = like.sample_rate
        yield frame


def _decoded(stream: Any, path: Path) -> Iterator[tuple[Any, bool]]:
    """Each frame, and whether packets before it were lost. At the ends that is common: tags, or a cut."""
    av, kind, done_s, damaged = library("av", path), None, 0.0, False
    for packet in stream.container.demux(stream):
        try:
            frames = packet.decode()
        except av.FFmpegError:
            damaged = kind is not None
            continue
        for frame in frames:
            kind = kind or (frame.sample_rate, frame.layout.nb_channels)
            if kind != (frame.sample_rate, frame.layout.nb_channels):
                raise UserError(f"{path} changes its rate or channels at {done_s:.1f} s. Save it as WAV.")
            yield frame, damaged and packet.size > 0
            done_s, damaged = done_s + frame.samples / frame.sample_rate, False
    if kind is None and path.stat().st_size > 1 << 12:
        raise UserError(f"{path} has no audio that can be decoded. Save it as WAV.")
