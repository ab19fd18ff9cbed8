"""What a microphone hears outdoors besides breath, made from background recordings and from noise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import soxr
from numpy.random import Generator

from zoo.data.recordings import NEGATIVE
from zoo.data.synthesis.barn import call
from zoo.data.synthesis.filters import edge, filtered, peak, recoloured, sample_times_s
from zoo.data.synthesis.noise import NoiseSource, log_uniform, rms, white_noise
from zoo.runtime.events.timeline.events import Event

# Kinds of background, as its folders name them. One named twice is drawn twice as often.
VOICES = ("animals", "animals", "speech", "speech", "words", "words", "people", NEGATIVE)
TEXTURES = ("water", "things", "machines", "traffic")
ENVELOPE_HZ = 500


class Foreground(Protocol):
    """The labelled audio that a sound is made for."""

    @property
    def audio(self) -> np.ndarray: ...
    @property
    def sample_rate(self) -> int: ...
    @property
    def events(self) -> Sequence[Event]: ...


@dataclass
class Outdoors:
    """Each method gives a sound as long as the foreground, at any level."""

    take: Foreground
    rng: Generator
    noise: NoiseSource

    def __post_init__(self) -> None:
        self.length, self.rate = len(self.take.audio), self.take.sample_rate

    def recorded(self) -> np.ndarray:
        """Every kind of background is as likely as any other, however many files it has."""
        return self._varied(self._excerpt(self.length, ()), 0.4)

    def talk(self) -> np.ndarray:
        return self._excerpt(self.length, ("speech", "words"))

    def hiss(self) -> np.ndarray:
        return self._rumble(self.length, (100, 8000))

    def wind(self) -> np.ndarray:
        """Gusts: a rumble that buffets the microphone, or a howl that brightens as it swells."""
        swell = self._wander(self._log_uniform(0.3, 3), self.rng.uniform(2, 8))
        buffeting = self._wander(self.rng.uniform(6, 25), self.rng.uniform(0, 4))
        low = self._rumble(self.length, (50, 700))
        howl = peak(self._log_uniform(250, 2500) / self.rate, self._log_uniform(0.7, 8), 18)
        high = filtered(
            low if self.rng.random() < 0.6 else white_noise(self.length, self.rng), [howl], self.rng
        )
        share = self._log_uniform(0.05, 2) * rms(low) / rms(high)
        return self._shaped(low, swell * buffeting) + self._shaped(high, share * swell**1.5)

    def traffic(self) -> np.ndarray:
        """Engines and tyres that come and go."""
        engines, tyres = (
            self._excerpt(self.length, ("traffic", "machines")),
            self._rumble(self.length, (200, 2500)),
        )
        road = engines / rms(engines) + tyres * (self._log_uniform(0.3, 3) / rms(tyres))
        return self._shaped(road, self._wander(self._log_uniform(0.2, 1), self.rng.uniform(1, 7)))

    def steps(self) -> np.ndarray:
        """From a walk to a gallop. Runners often lock their stride to their breath."""
        period_s = self._log_uniform(0.24, 0.7)
        times_s = self._beats(period_s, 0.03)
        starts_s = [event.start_s for event in self.take.events if event.label == self.take.events[-1].label]
        if len(starts_s) > 2 and self.rng.random() < 0.4:
            per_cycle = max(1, round(float(np.median(np.diff(starts_s))) / period_s))
            ends_s = [2 * starts_s[0] - starts_s[1], *starts_s, 2 * starts_s[-1] - starts_s[-2]]
            places = np.arange(self.rng.choice([0, self.rng.random()]), per_cycle * (len(ends_s) - 1))
            times_s = np.interp(places / per_cycle, np.arange(len(ends_s)), ends_s)
        make = self._recorded_steps if self.rng.random() < 0.45 else self._made_steps
        return self._placed(make(), times_s)

    def calls(self) -> np.ndarray:
        """Animals or words, one after another at a pace that breath could have."""
        period_s = self._log_uniform(0.45, 3.5)
        if self.rng.random() < 0.2:
            sounds = [self._hoarse(call(self.rng, self.rate)) for _ in range(2)]
        else:
            sounds = self._moments(VOICES, min(2.0, period_s * self.rng.uniform(0.4, 1)), (0.45, 1.5))
        return self._placed(sounds, self._beats(period_s, self.rng.uniform(0.02, 0.25)))

    def clatter(self) -> np.ndarray:
        """The loudest moments of any background, over and over."""
        period_s = self._log_uniform(0.3, 3)
        sounds = self._moments((), period_s * self.rng.uniform(0.3, 0.9), (0.6, 1.6))
        return self._placed(sounds, self._beats(period_s, self.rng.uniform(0.02, 0.25)))

    def laughter(self) -> np.ndarray:
        """Bouts of short, breathy syllables."""
        period_s = self._log_uniform(0.15, 0.35)
        syllables = self._moments(VOICES, period_s * self.rng.uniform(0.45, 0.9), (0.8, 1.7))[
            : self.rng.integers(1, 4)
        ]
        times_s = self._beats(period_s, 0.08)
        in_bout = np.sin(2 * np.pi * (times_s / self.rng.uniform(1.2, 3) + self.rng.random())) > -0.4
        return self._placed([self._hoarse(each) for each in syllables], times_s[in_bout])

    def impacts(self) -> np.ndarray:
        """Doors, buckets and breaking glass: a thump, a ring and a shower of splinters, in any mixture."""
        times_s = sample_times_s(0.8, self.rate)
        decay = np.exp(-times_s / self._log_uniform(0.01, 0.2))
        body = recoloured(self._texture(len(times_s)), self.rng, self.rate, 12)
        rings = [
            peak(self._log_uniform(80, 7000) / self.rate, self._log_uniform(8, 80), self.rng.uniform(10, 35))
            for _ in range(self.rng.integers(1, 6))
        ]
        splinters = np.exp(
            self.rng.uniform(0, 1.5) * white_noise(len(times_s) // 128 + 1, self.rng).repeat(128)
        )
        sound = filtered(body * decay * splinters[: len(times_s)], rings, self.rng) * (1 - times_s / 0.8)
        period_s = self._log_uniform(0.12, 2.5)
        times_s = self._beats(period_s, self.rng.uniform(0.05, 0.5))
        return self._placed([sound], times_s[self.rng.random(len(times_s)) < 0.7])

    def strokes(self) -> np.ndarray:
        """A saw, a broom or a brush: to and fro like breath, but rough where breath is smooth."""
        period_s, sounds = self._log_uniform(0.15, 0.8), []
        size = max(8, round(period_s * self.rng.uniform(0.7, 1) * self.rate))
        teeth_hz, arch = self._log_uniform(25, 700), np.sin(np.linspace(0, np.pi, size)).clip(0)
        rasp = self._texture(2 * size)
        rings = [
            peak(self._log_uniform(300, 6000) / self.rate, self.rng.uniform(4, 25), self.rng.uniform(5, 20))
            for _ in range(3)
        ]
        roughness = self._log_uniform(0.25, 3)
        rings = [
            *rings[: self.rng.integers(4)],
            edge(self._log_uniform(80, 1500) / self.rate, 0.7, True),
        ]
        for half in np.split(filtered(rasp, rings, self.rng), 2):
            teeth = 1 - np.cumsum(arch * teeth_hz * self.rng.uniform(0.8, 1.2) / self.rate) % 1
            stroke = half * teeth**roughness * arch ** self.rng.uniform(0.3, 1.2)
            sounds.append(recoloured(stroke, self.rng, self.rate, 4))
        return self._placed(sounds, self._beats(period_s, 0.04))

    def _log_uniform(self, low: float, high: float) -> float:
        return log_uniform(self.rng, (low, high))

    def _recorded_steps(self) -> list[np.ndarray]:
        return self._moments(("footsteps",), self.rng.uniform(0.2, 0.45), (0.55, 1.7))

    def _made_steps(self) -> list[np.ndarray]:
        """A thud, and the crunch or swish of the ground under heel and toe."""
        times_s = sample_times_s(0.45, self.rate)
        attack_s, decay_s = self._log_uniform(0.002, 0.05), self._log_uniform(0.015, 0.12)
        heel = np.minimum(times_s / attack_s, 1) ** 2 * np.exp(-times_s / decay_s)
        toe = self.rng.random() * np.roll(heel, round(self.rng.uniform(0.03, 0.14) * self.rate))
        ground = recoloured(self._texture(4 * len(times_s)), self.rng, self.rate, 9).reshape(4, -1)
        thuds = self._rumble(ground.size, (50, 400)).reshape(4, -1) * np.exp(-times_s / 0.03)
        steps = ground * (heel + toe) * (1 - times_s / 0.45)
        return list(steps / rms(steps) + thuds * (self._log_uniform(0.1, 3) / rms(thuds)))

    def _texture(self, length: int) -> np.ndarray:
        if self.rng.random() < 0.5:
            return self._excerpt(length, TEXTURES)
        grit = white_noise(length // 32 + 1, self.rng).repeat(32)[:length]
        return self._rumble(length, (500, 8000)) * np.exp(self.rng.uniform(0, 1.2) * grit)

    def _hoarse(self, voice: np.ndarray) -> np.ndarray:
        roughness = self._log_uniform(0.03, 1) * white_noise(len(voice), self.rng)
        return recoloured(voice * (1 + roughness), self.rng, self.rate, 10)

    def _moments(
        self, kinds: Sequence[str], duration_s: float, speed: tuple[float, float]
    ) -> list[np.ndarray]:
        """The loudest `duration_s` in each third of one recording's excerpt, faded in and out."""
        size, factor = max(64, round(duration_s * self.rate)), self._log_uniform(*speed)
        part = max(size + size // 2, round(0.7 * self.rate))
        excerpt = self._varied(self._excerpt(3 * part, kinds, factor), 0.6)
        ramp = np.arange(size, dtype=np.float32) / size
        fade = np.minimum(np.minimum(ramp * 12, (1 - ramp) * 4), 1)
        moments = []
        for third in np.split(excerpt, 3):
            start = np.clip(np.abs(third).argmax() - size // 3, 0, part - size)
            moments.append(third[start : start + size] * fade)
        loudest = max(map(rms, moments))
        return [moment for moment in moments if rms(moment) >= loudest / 8]

    def _excerpt(self, length: int, kinds: Sequence[str], speed: float | None = None) -> np.ndarray:
        speed = speed or (self._log_uniform(0.6, 1.5) if self.rng.random() < 0.6 else 1.0)
        sound = self.noise(int(length * speed) + 8, self.rng, kinds)
        return (sound if speed == 1 else soxr.resample(sound, speed, 1, "QQ"))[:length]

    def _varied(self, sound: np.ndarray, p: float) -> np.ndarray:
        return recoloured(sound, self.rng, self.rate, 8) if self.rng.random() < p else sound

    def _rumble(self, length: int, corner_hz: tuple[float, float]) -> np.ndarray:
        low_pass = edge(self._log_uniform(*corner_hz) / self.rate, self._log_uniform(0.15, 0.8), False)
        return filtered(white_noise(length, self.rng), [low_pass], self.rng)

    def _wander(self, changes_hz: float, spread_db: float) -> np.ndarray:
        """A gain that takes a new random value that often, at ENVELOPE_HZ."""
        places = np.arange(self.length // (self.rate // ENVELOPE_HZ) + 1) * changes_hz / ENVELOPE_HZ
        levels_db = self.rng.normal(0, spread_db, int(places[-1]) + 2)
        return 10 ** (np.interp(places, np.arange(len(levels_db)), levels_db) / 20)

    def _shaped(self, sound: np.ndarray, gains: np.ndarray) -> np.ndarray:
        return sound * gains.astype(np.float32).repeat(self.rate // ENVELOPE_HZ)[: self.length]

    def _beats(self, period_s: float, unevenness: float) -> np.ndarray:
        intervals_s = period_s * np.exp(
            self.rng.normal(0, unevenness, int(self.length / self.rate / period_s) + 3)
        )
        return np.cumsum(intervals_s) - period_s * self.rng.uniform(1, 2)

    def _placed(self, sounds: Sequence[np.ndarray], times_s: np.ndarray) -> np.ndarray:
        track = np.zeros(self.length, np.float32)
        for index, start in enumerate(np.round(times_s * self.rate).astype(int)):
            sound = sounds[index % len(sounds)][max(0, -start) :]
            span = track[max(0, start) :][: len(sound)]
            span += sound[: len(span)] * 10 ** (self.rng.normal(0, 2) / 20)
        return track


SOUNDS: dict[str, Callable[[Outdoors], np.ndarray]] = {
    name: method for name, method in vars(Outdoors).items() if callable(method) and not name.startswith("_")
}
