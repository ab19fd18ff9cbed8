"""A recording as a page holds it: pictures and MP3, of a size that does not grow with its length."""

import base64
import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from zoo.io.audio.files import audio_blocks, audio_info

SAMPLE_RATE = 16_000
PIECE_S, KEPT_PIECES = 10, 36  # six minutes can be heard and seen in detail
OVERVIEW_COLUMNS = 8000
WINDOW, HOP, BANDS = 512, 320, 80
SHADES = 32
COLOURS = ((8, 8, 24), (62, 20, 104), (150, 44, 120), (232, 92, 92), (253, 176, 120), (252, 250, 200))
RANGE_DB = (30, 70)  # the least and the most that the colours span
LOUDEST, MAX_GAIN = 0.7, 30  # breath is quiet, so it is turned up
MP3_COMPRESSION = 0.79  # 40 kbit/s, the least with room for the tag that keeps the sound from starting late


def sound_of(path: Path, channel: int | None, events_s: np.ndarray) -> dict[str, Any]:
    """Read in one pass, a piece at a time. `events_s` are [events, 2]: what is most worth hearing."""
    info = audio_info(path)
    top_hz = min(info.sample_rate, SAMPLE_RATE) / 2
    chosen = choose_pieces(math.ceil(info.duration_s / PIECE_S), events_s)
    frames = math.ceil(info.duration_s * SAMPLE_RATE / HOP)
    pooled = math.ceil(frames / OVERVIEW_COLUMNS)  # frames in a column
    overview, kept = np.zeros((math.ceil(frames / pooled), BANDS)), {}
    for number, piece in enumerate(_pieces(path, channel, info.sample_rate)):
        power = _band_power(piece, top_hz)
        columns = (number * PIECE_S * SAMPLE_RATE // HOP + np.arange(len(power))) // pooled
        np.add.at(overview, np.minimum(columns, len(overview) - 1), power / pooled)
        if number in chosen:
            kept[number] = piece, power

    scale_db = _scale_db(np.vstack([power for _, power in kept.values()]))
    gain = LOUDEST / max(LOUDEST / MAX_GAIN, *(float(np.abs(piece).max()) for piece, _ in kept.values()))
    excerpts = []
    for _, run in groupby(enumerate(kept), key=lambda pair: pair[1] - pair[0]):  # neighbours are joined
        numbers = [number for _, number in run]
        samples, power = (np.concatenate([kept[number][part] for number in numbers]) for part in (0, 1))
        start_s = numbers[0] * PIECE_S
        excerpts.append(
            {"startS": start_s, "endS": start_s + len(samples) / SAMPLE_RATE, "mp3": _mp3(gain * samples)}
            | {"png": _png(power, scale_db), "columnS": HOP / SAMPLE_RATE}
        )
    whole = len(kept) * PIECE_S >= info.duration_s
    picture = {"startS": 0, "png": _png(overview, scale_db), "columnS": pooled * HOP / SAMPLE_RATE}
    return {
        "durationS": info.duration_s,
        "excerpts": excerpts,
        "overview": None if whole else picture,
        "ticks": [
            (f"{hz / 1000:g} kHz", _mel(hz) / _mel(top_hz)) for hz in (500, 1000, 2000, 4000) if hz < top_hz
        ],
    }


def choose_pieces(count: int, events_s: np.ndarray) -> set[int]:
    """All if they fit; or else those with events, and if even they do not, pairs spread evenly among them."""
    wanted = np.unique(np.clip(events_s // PIECE_S, 0, count - 1)).astype(int)
    if count <= KEPT_PIECES or not len(wanted):
        wanted = np.arange(count)
    if len(wanted) > KEPT_PIECES:
        firsts = np.linspace(0, len(wanted) - 2, KEPT_PIECES // 2).astype(int)
        wanted = wanted[np.r_[firsts, firsts + 1]]
    return set(wanted.tolist())


def _pieces(path: Path, channel: int | None, sample_rate: int) -> Iterator[np.ndarray]:
    resampler, length = soxr.ResampleStream(sample_rate, SAMPLE_RATE, 1), PIECE_S * SAMPLE_RATE
    waiting = np.zeros(0, np.float32)
    for block in audio_blocks(path, channel):
        waiting = np.concatenate([waiting, resampler.resample_chunk(block)])
        while len(waiting) >= length:
            yield waiting[:length] - waiting[:length].mean()  # an offset would hold the gain down
            waiting = waiting[length:]
    waiting = np.concatenate([waiting, resampler.resample_chunk(waiting[:0], last=True)])
    waiting = waiting if len(waiting) else np.zeros(1, np.float32)  # a moment can resample to nothing
    for start in range(0, len(waiting), length):
        yield waiting[start : start + length] - waiting.mean()


def _mel(hz: float) -> float:
    return math.log1p(hz / 700)


def _band_power(samples: np.ndarray, top_hz: float) -> np.ndarray:
    """[columns, bands] on the Mel scale. Column n is centred on the middle of hop n."""
    margin = (WINDOW - HOP) // 2
    frames = sliding_window_view(np.pad(samples, (margin, margin + HOP - 1), "symmetric"), WINDOW)[::HOP]
    power = np.abs(np.fft.rfft(frames * np.hanning(WINDOW).astype(np.float32))) ** 2
    edges = (700 * np.expm1(np.linspace(0, _mel(top_hz), BANDS + 1)) * WINDOW / SAMPLE_RATE).astype(int)
    return np.add.reduceat(power, edges, axis=1)[:, :-1] / np.maximum(np.diff(edges), 1)


def _decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + 1e-12)


def _scale_db(power: np.ndarray) -> tuple[float, float]:
    """The levels of the darkest and the brightest colour."""
    quiet, loud = np.quantile(_decibels(power), [0.15, 0.998])
    span = np.clip(loud - quiet, *RANGE_DB)
    return max(loud - span, quiet), max(loud - span, quiet) + span


def _png(power: np.ndarray, scale_db: tuple[float, float]) -> str:
    """With a palette, written by hand: an imaging library would be the only use of its 20 MB."""

    def chunk(content: bytes) -> bytes:
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    shades = np.interp(_decibels(power).T[::-1], scale_db, (0, SHADES - 1)).round().astype(np.uint8)
    places = np.linspace(0, len(COLOURS) - 1, SHADES)
    palette = np.array([np.interp(places, range(len(COLOURS)), c) for c in np.transpose(COLOURS)], np.uint8)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", len(power), BANDS, 8, 3, 0, 0, 0),
        b"PLTE" + palette.T.tobytes(),
        b"IDAT" + zlib.compress(np.pad(shades, ((0, 0), (1, 0))).tobytes(), 4),  # rows start with a 0
        b"IEND",
    )
    return base64.b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))).decode()


def _mp3(samples: np.ndarray) -> str:
    """The one compressed format that every browser plays."""
    options: dict[str, Any] = {"compression_level": MP3_COMPRESSION, "bitrate_mode": "CONSTANT"}
    with soundfile.SoundFile(content := io.BytesIO(), "w", SAMPLE_RATE, 1, format="MP3", **options) as file:
        file.write(samples)
    return base64.b64encode(content.getvalue()).decode()
