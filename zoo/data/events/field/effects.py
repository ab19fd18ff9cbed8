"""The effects that field conditions are made of."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import torch
from numpy.random import Generator

from zoo.data.cache import cached_array
from zoo.data.checked_torchaudio import functional as audio_functional
from zoo.data.events.field.sounds import Sounds, unit_power
from zoo.data.events.labelled_audio import LabelledAudio, join
from zoo.data.synthesis.held_out import band_passed
from zoo.runtime.events.timeline.events import Event, with_label
from zoo.runtime.events.timeline.rates import median_rate_per_min

Effect = Callable[[LabelledAudio, Sounds, Generator], LabelledAudio]

FASTEST_PER_MIN = 140  # a galloping horse
CADENCE_PER_MIN = (150, 185)  # a runner's steps
WINDOW_S = 0.032


@dataclass(frozen=True)
class Tempo:
    """That many times as fast at the same pitch, by a phase vocoder, but not past FASTEST_PER_MIN."""

    factor: float

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        rate_per_min = median_rate_per_min(_beats(take))
        factor = min(self.factor, max(1, FASTEST_PER_MIN / rate_per_min)) if rate_per_min else self.factor
        # The slowest of the effects, and several conditions share a tempo.
        sources = [hashlib.sha256(take.audio.tobytes()).hexdigest(), take.sample_rate, factor, WINDOW_S]
        return take.with_audio(cached_array("tempo", sources, lambda: _vocoded(take, factor)))


@dataclass(frozen=True)
class Sustained:
    """Repeats the recording's whole cycles until it lasts `duration_s`."""

    duration_s: float

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        if len(beats := _beats(take)) < 2:
            return take
        start, stop = (round(beat.start_s * take.sample_rate) for beat in (beats[0], beats[-1]))
        cycles = take.cut(start, max(stop - start, take.sample_rate // 10))
        return join([cycles] * int(np.ceil(self.duration_s / cycles.duration_s)))


@dataclass(frozen=True)
class WithNoise:
    """Adds these kinds of sound at equal power. The SNR is measured over the whole recording."""

    kinds: Sequence[str]
    snr_db: float

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        beds = [sounds.bed(kind, len(take.audio), rng) for kind in self.kinds]
        return _mixed(take, np.sum(beds, axis=0), self.snr_db)


@dataclass(frozen=True)
class Footsteps:
    """At a runner's cadence. `in_step` puts a whole number of them in each cycle, the first on its start."""

    snr_db: float
    in_step: bool = False

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        step_s = 60 / rng.uniform(*CADENCE_PER_MIN)
        times_s = np.arange(rng.uniform(0, step_s), take.duration_s, step_s)
        if self.in_step and len(starts_s := [beat.start_s for beat in _beats(take)]) > 1:
            cycle_s = float(np.median(np.diff(starts_s)))
            edges_s = pairwise([starts_s[0] - cycle_s, *starts_s, starts_s[-1] + cycle_s])
            count = max(1, round(cycle_s / step_s))
            times_s = np.concatenate([np.linspace(*cycle, count, endpoint=False) for cycle in edges_s])
        times_s = times_s + rng.normal(0, 0.008, len(times_s))
        steps = placed(sounds.bursts("footsteps", rng), times_s, len(take.audio), take.sample_rate, rng)
        return _mixed(take, steps, self.snr_db)


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        return take.with_audio(band_passed(take.audio, take.sample_rate, self.low_hz, self.high_hz, 6))


@dataclass(frozen=True)
class Saturated:
    """Amplified until that share of the samples clips."""

    share: float

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        limit = max(float(np.quantile(np.abs(take.audio), 1 - self.share)), 1e-5)
        return take.with_audio(np.clip(take.audio / limit, -1, 1))


@dataclass(frozen=True)
class Silenced:
    """Puts the recording's own room tone in place of one class, if it has another."""

    label: str

    def __call__(self, take: LabelledAudio, sounds: Sounds, rng: Generator) -> LabelledAudio:
        if not (kept := [event for event in take.events if event.label != self.label]):
            return take
        silenced = _within(with_label(take.events, self.label), take, 0.1) & ~_within(kept, take, 0)
        hop = round(WINDOW_S * take.sample_rate)
        frames = np.pad(take.audio, (0, -len(take.audio) % hop), "wrap").reshape(-1, hop)
        quietest = frames[np.argsort(frames.std(axis=1))[: max(1, len(frames) // 10)]]
        colour = np.sqrt((np.abs(np.fft.rfft(quietest * np.hanning(hop))) ** 2).mean(axis=0))
        spectrum = np.fft.rfft(rng.standard_normal(len(take.audio)))
        spectrum *= np.interp(np.linspace(0, 1, len(spectrum)), np.linspace(0, 1, len(colour)), colour)
        tone = unit_power(np.fft.irfft(spectrum, len(take.audio))) * quietest.std()
        return LabelledAudio(np.where(silenced, tone, take.audio).astype(np.float32), take.sample_rate, kept)


def placed(
    bursts: Sequence[np.ndarray], times_s: Iterable[float], length: int, sample_rate: int, rng: Generator
) -> np.ndarray:
    """One of the bursts at each time, a little louder or softer."""
    audio = np.zeros(length)
    for start in (round(time_s * sample_rate) for time_s in times_s):
        burst = bursts[int(rng.integers(len(bursts)))] * rng.uniform(0.7, 1)
        if 0 <= start < length:
            audio[start : start + len(burst)] += burst[: length - start]
    return audio


def _vocoded(take: LabelledAudio, factor: float) -> np.ndarray:
    hop = round(WINDOW_S * take.sample_rate / 4)
    window, length = torch.hann_window(4 * hop), max(1, round(len(take.audio) / factor))
    audio = torch.tensor(np.pad(take.audio, (0, 8 * hop)))  # so that even the shortest gives `length`
    spectrum = torch.stft(audio, 4 * hop, hop, window=window, return_complex=True)
    advance = torch.linspace(0, torch.pi * hop, len(spectrum))[:, None]
    return torch.istft(
        audio_functional.phase_vocoder(spectrum, factor, advance), 4 * hop, hop, window=window
    ).numpy()[:length]


def _beats(take: LabelledAudio) -> list[Event]:
    """The events of the most frequent class."""
    labels = sorted({event.label for event in take.events})
    return max((sorted(with_label(take.events, label)) for label in labels), key=len, default=[])


def _within(events: Iterable[Event], take: LabelledAudio, margin_s: float) -> np.ndarray:
    inside = np.zeros(len(take.audio), bool)
    for event in events:
        start, stop = (
            round(s * take.sample_rate) for s in (event.start_s - margin_s, event.end_s + margin_s)
        )
        inside[max(0, start) : stop] = True
    return inside


def _mixed(take: LabelledAudio, noise: np.ndarray, snr_db: float) -> LabelledAudio:
    audio = take.audio + unit_power(noise) * take.audio.std() * 10 ** (-snr_db / 20)
    return take.with_audio(audio / max(1, np.abs(audio).max()))
