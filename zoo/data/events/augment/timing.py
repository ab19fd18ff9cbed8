"""Augmentations of how events follow each other: longer pauses, and one class fainter than the rest."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import soxr
from numpy.random import Generator
from scipy.ndimage import maximum_filter1d

from zoo.data.events.augment.basic import Augmentation, overlap_grains
from zoo.data.events.labelled_audio import LabelledAudio, join
from zoo.data.synthesis.noise import NoiseSource, Range, log_uniform

GRAIN_S = 0.04
QUIET_SHARE = 0.06  # the quietest grains, which are taken as the room tone


@dataclass(frozen=True, kw_only=True)
class Pauses:
    """Slow and held breath: the recording's own room tone, inserted at the quietest moment between events.

    Each class gets its own length of pause after it, as people rest longer after one phase.
    """

    p: float = 1.0
    pause_s: Range = (0.1, 3.0)
    hold_p: float = 0.05  # the probability that a pause is a held breath
    hold_s: Range = (3.0, 9.0)

    def __call__(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> LabelledAudio:
        if rng.random() >= self.p or len(take.events) < 2:
            return take
        after_s = {label: log_uniform(rng, self.pause_s) for label in sorted({e.label for e in take.events})}
        room, pieces, done = RoomTone(take), [], 0
        for earlier, later in pairwise(sorted(take.events)):
            cut = room.quietest_between(earlier.end_s, later.start_s)
            if cut is None or cut <= done:
                continue
            held = rng.random() < self.hold_p
            pause_s = (
                log_uniform(rng, self.hold_s) if held else after_s[earlier.label] * rng.uniform(0.7, 1.3)
            )
            pieces += [take.cut(done, cut - done), room.lasting(pause_s, rng)]
            done = cut
        return join([*pieces, take.cut(done, len(take.audio) - done)])


@dataclass(frozen=True, kw_only=True)
class Faint:
    """Turns the events of `label` down towards the room tone. Silenced ones lose their label."""

    label: str
    p: float = 1.0
    attenuation_db: Range = (3.0, 15.0)
    silent_p: float = 0.4

    def __call__(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> LabelledAudio:
        others = [event for event in take.events if event.label != self.label]
        if rng.random() >= self.p or len(others) in (0, len(take.events)):
            return take
        silent = rng.random() < self.silent_p
        gain = np.ones(len(take.audio), np.float32)

        def span(start_s: float, end_s: float) -> slice:
            return slice(max(0, round(start_s * take.sample_rate)), round(end_s * take.sample_rate))

        level = 0 if silent else 10 ** (-rng.uniform(*self.attenuation_db) / 20)
        for event in take.events:  # a sound fades in and out beyond its label
            gain[span(event.start_s - 0.1, event.end_s + 0.2)] = level
        for event in others:
            gain[span(event.start_s - 0.03, event.end_s + 0.08)] = 1
        room = np.resize(RoomTone(take).lasting(take.duration_s, rng).audio, len(gain))
        audio = gain * take.audio + np.sqrt(1 - gain**2) * room
        return replace(take, audio=audio, events=others if silent else take.events)


class RoomTone:
    """Makes any length of a recording's room tone by shuffling its quietest grains."""

    def __init__(self, take: LabelledAudio) -> None:
        self.take, self.hop = take, round(GRAIN_S * take.sample_rate / 2)
        halves = take.audio[: len(take.audio) // self.hop * self.hop].reshape(-1, self.hop)
        power = np.einsum("ij,ij->i", halves, halves)
        self.power = power[:-1] + power[1:]  # grain n begins at n hops

    def quietest_between(self, start_s: float, end_s: float) -> int | None:
        """The sample in the middle of that grain, if there is room for one."""
        first, last = (round(time_s * self.take.sample_rate / self.hop) - 1 for time_s in (start_s, end_s))
        between = self.power[max(first, 0) : last + 1]
        return (max(first, 0) + int(between.argmin()) + 1) * self.hop if len(between) else None

    def lasting(self, duration_s: float, rng: Generator) -> LabelledAudio:
        # A grain's neighbours must be quiet too, because the jitter reaches into them.
        quiet = np.argsort(maximum_filter1d(self.power, 3))[: max(1, round(QUIET_SHARE * len(self.power)))]
        count = max(1, round(duration_s * self.take.sample_rate / self.hop))
        starts = (rng.choice(quiet, count + 1) + rng.uniform(-0.25, 0.25, count + 1)) * self.hop
        return LabelledAudio(overlap_grains(self.take.audio, starts, self.hop), self.take.sample_rate)


@dataclass(frozen=True, kw_only=True)
class Speed(Augmentation):
    """Plays it faster or slower, pitch and all. Below 1 it is a larger throat, such as a calf's."""

    factor: Range = (0.6, 1.25)

    def apply(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> np.ndarray:
        audio = soxr.resample(take.audio, log_uniform(rng, self.factor), 1, "QQ")
        return audio if len(audio) else take.audio


@dataclass(frozen=True, kw_only=True)
class Isolate:
    """Keeps one event or two of a bout, with their echo, and silence around. In a barn most come alone."""

    p: float = 1.0
    echo_s: Range = (0.03, 0.4)

    def __call__(self, take: LabelledAudio, rng: Generator, noise: NoiseSource) -> LabelledAudio:
        if not take.events or rng.random() >= self.p:
            return take
        events, rate = sorted(take.events), take.sample_rate
        first = int(rng.integers(len(events)))
        stop = min(len(events), first + int(rng.choice([1, 1, 1, 2])))
        start_s = max(events[first].start_s - 0.03, events[first - 1].end_s if first else 0)
        end_s = min(
            [events[stop - 1].end_s + log_uniform(rng, self.echo_s), *(e.start_s for e in events[stop:])]
        )
        if min(end_s, take.duration_s) - start_s < 0.1:
            return take
        kept = take.cut(round(start_s * rate), round((min(end_s, take.duration_s) - start_s) * rate))
        kept.audio[-rate // 20 :] *= np.linspace(1, 0, len(kept.audio[-rate // 20 :]))
        before, after = rng.integers(0, rate, 2)
        return kept.cut(-before, before + len(kept.audio) + after)
