"""Augmentations for what lies between a sound and its file: other sounds, a room, distance, a codec."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy.signal import lfilter

from zoo.data.events.augment.basic import Augmentation
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.synthesis.barn import OTHER_SOUNDS
from zoo.data.synthesis.filters import reverberate
from zoo.data.synthesis.noise import NoiseSource, Range, log_uniform
from zoo.errors import UserError

# The sample rate that each runs at, and how libsndfile writes it. None of them shifts the audio in time.
CODECS: dict[str, tuple[int, dict[str, Any]]] = {
    "mulaw": (8000, {"format": "WAV", "subtype": "ULAW"}),
    "gsm": (8000, {"format": "WAV", "subtype": "GSM610"}),
    "adpcm": (11025, {"format": "WAV", "subtype": "IMA_ADPCM"}),
    "mp3": (16000, {"format": "MP3", "compression_level": 0.95, "bitrate_mode": "VARIABLE"}),
    "opus": (16000, {"format": "OGG", "subtype": "OPUS", "compression_level": 0.98}),
}


@dataclass(frozen=True, kw_only=True)
class Distractors(Augmentation):
    """Puts sudden sounds between the events, about as loud as they are.

    Background recordings are mostly steady, so on their own they seldom show a model what it could
    mistake for an event. This takes their most sudden moments, or a synthetic call, clang or knock.
    """

    per_s: float = 0.6
    level_db: Range = (-15.0, 3.0)  # relative to the recording's peak
    synthetic_share: float = 0.3

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        audio, peak = take.audio.copy(), np.abs(take.audio).max()
        for start_s in rng.uniform(0, take.duration_s, rng.poisson(self.per_s * take.duration_s)):
            if any(event.start_s - 0.6 < start_s < event.end_s for event in take.events):
                continue
            if rng.random() < self.synthetic_share:
                sound = OTHER_SOUNDS[rng.integers(len(OTHER_SOUNDS))](rng, take.sample_rate)
            else:
                sound = _sudden_moment([noise(2 * take.sample_rate, rng) for _ in range(5)], take.sample_rate)
            span = audio[int(start_s * take.sample_rate) :][: len(sound)]
            span += sound[: len(span)] * peak * 10 ** (rng.uniform(*self.level_db) / 20)
        return audio


def _sudden_moment(sounds: Sequence[np.ndarray], sample_rate: int) -> np.ndarray:
    """0.9 s around the 0.2 s that stand out most from the rest of their sound, faded and with a peak of 1."""
    step = sample_rate // 10
    tenths = np.stack(sounds)[:, : len(sounds[0]) // step * step].reshape(len(sounds), -1, step)
    power = np.einsum("ijk,ijk->ij", tenths, tenths)
    contrast = (power[:, 2:-6] + power[:, 3:-5]) / (power.sum(axis=1, keepdims=True) + 1e-6)
    best, first = np.unravel_index(contrast.argmax(), contrast.shape)
    moment = tenths[best, first : first + 9].ravel()
    fade = np.minimum(np.arange(len(moment)) / step, np.arange(len(moment))[::-1] / (2 * step)).clip(max=1)
    return moment * fade / max(np.abs(moment).max(), 1e-3)


@dataclass(frozen=True, kw_only=True)
class Reverberation(Augmentation):
    """A room. `direct_db` is the direct sound against the echoes, and falls with distance."""

    rt60_s: Range = (0.15, 1.0)
    direct_db: Range = (-3.0, 15.0)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        rt60_s, direct_db = log_uniform(rng, self.rt60_s), rng.uniform(*self.direct_db)
        return reverberate(take.audio, rng, take.sample_rate, rt60_s, direct_db)


@dataclass(frozen=True, kw_only=True)
class Distance(Augmentation):
    """A distant source: low-passed at `corner_hz`, with the microphone's own hiss added."""

    corner_hz: Range = (600.0, 5000.0)
    above_hiss_db: Range = (25.0, 55.0)  # of the peak

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        pole = np.exp(-2 * np.pi * log_uniform(rng, self.corner_hz) / take.sample_rate)
        dull = lfilter([1 - pole], [1, -pole], take.audio)
        hiss = np.abs(dull).max() * 10 ** (-rng.uniform(*self.above_hiss_db) / 20)
        return dull + hiss * rng.standard_normal(len(dull), np.float32)


@dataclass(frozen=True, kw_only=True)
class Dynamics(Augmentation):
    """A compressor or expander, like a phone's gain control. Levels in dB are multiplied by `slope`."""

    slope: Range = (0.5, 1.5)
    response_s: Range = (0.02, 0.3)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        step = take.sample_rate // 200
        starts = np.arange(0, len(take.audio), step)
        power = np.add.reduceat(np.square(take.audio), starts)
        keep = np.exp(-step / take.sample_rate / log_uniform(rng, self.response_s))
        level = lfilter([1], [1, -keep], power) + 1e-12
        gain = (level / level.max() + 1e-4) ** ((rng.uniform(*self.slope) - 1) / 2)
        return take.audio * np.interp(np.arange(len(take.audio)), starts, gain)


@dataclass(frozen=True, kw_only=True)
class Codec(Augmentation):
    """A round trip through one of `codecs`, with its band limit. Name one twice to draw it twice as often."""

    codecs: Sequence[str] = tuple(CODECS)

    def __post_init__(self) -> None:
        if not self.codecs or set(self.codecs) - set(CODECS):
            raise UserError(f"codecs is {list(self.codecs)}. Choose from {', '.join(CODECS)}.")

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        rate, settings = CODECS[self.codecs[int(rng.integers(len(self.codecs)))]]
        scale = 2 * max(float(np.abs(take.audio).max()), 1e-6)  # codecs clip at full scale
        file = io.BytesIO()
        # The silence gives even the shortest clip a whole codec frame.
        padded = np.pad(soxr.resample(take.audio / scale, take.sample_rate, rate), (0, rate // 10))
        soundfile.write(file, padded, rate, **settings)
        file.seek(0)
        decoded, _ = soundfile.read(file, len(padded), dtype="float32")
        return scale * soxr.resample(decoded, rate, take.sample_rate)[: len(take.audio)]
