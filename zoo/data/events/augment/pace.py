"""Tempo augmentation: loops a recording's breaths at another rate, to any length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.random import Generator

from zoo.data.events.augment.basic import overlap_grains
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.synthesis.noise import Range, log_uniform
from zoo.runtime.events.timeline.events import Event

LONGEST_PAUSE_S = 4.0


@dataclass(frozen=True, kw_only=True)
class Pace:
    """Loops a recording's events, with a new tempo, pitch, balance of the classes and length of pauses.

    Plain time stretching would run out of breaths at a high tempo. The loop keeps one rhythm going.
    """

    p: float = 1.0
    tempo: Range = (0.45, 5.0)
    highest_per_min: float = 165.0
    pause: Range = (0.35, 1.6)  # a factor on top of the tempo: a runner hardly pauses
    pitch: Range = (0.8, 1.25)
    unevenness: float = 0.12  # the spread of the durations, between classes and between events
    level_db: float = 3.0  # the same, of the levels
    grain_s: Range = (0.02, 0.07)
    from_start_p: float = 0.35  # the probability of starting with the quiet before the first event

    def __call__(self, take: LabelledAudio, rng: Generator, length: int) -> LabelledAudio:
        """Returns `length` samples. The recording must have two events or more."""
        labels = sorted({event.label for event in take.events})
        cycle_s = len(labels) * float(np.median(np.diff(sorted(event.start_s for event in take.events))))
        tempo = min(log_uniform(rng, self.tempo), max(1.0, self.highest_per_min * cycle_s / 60))
        drift = rng.normal(0, self.unevenness / 4)
        spread = rng.uniform(0, self.unevenness)
        factors = {label: np.exp(rng.normal(0, self.unevenness)) for label in labels}
        pauses = {label: log_uniform(rng, self.pause) for label in labels}
        levels_db = {label: rng.normal(0, self.level_db) for label in labels}

        # Each knot ties a moment of the scene to one of the recording, and to a level.
        knots: list[tuple[float, float, float]] = []
        events, now_s = [], -rng.uniform(0, cycle_s / tempo)
        played, first = sorted(take.events), int(rng.integers(len(take.events)))
        if rng.random() < self.from_start_p:
            first, now_s = 0, min(played[0].start_s, LONGEST_PAUSE_S / 2) / tempo
            knots.append((0.0, played[0].start_s - now_s * tempo, 0.0))
        for event, pause_start_s, pause_end_s in _looped(played, first, take.duration_s):
            if now_s * take.sample_rate > length:
                break
            scale = np.exp(rng.normal(0, spread) + drift * np.clip(now_s, 0, 8)) / tempo
            end_s = now_s + event.duration_s * factors[event.label] * scale
            events.append(replace(event, start_s=now_s, end_s=end_s))
            level_db = levels_db[event.label] + rng.normal(0, self.level_db / 2)
            knots += [(now_s, event.start_s, level_db), (end_s, event.end_s, level_db)]
            now_s = end_s + max(0.0, pause_end_s - pause_start_s) * pauses[event.label] * scale + 1e-3
            knots += [(end_s, pause_start_s, level_db), (now_s, pause_end_s, level_db)]
        return LabelledAudio(self._played(take, np.array(knots), length, rng), take.sample_rate, events).cut(
            0, length
        )

    def _played(self, take: LabelledAudio, knots: np.ndarray, length: int, rng: Generator) -> np.ndarray:
        # Grains are laid out for this rate, and resampling to the original rate then moves the pitch.
        rate = take.sample_rate * log_uniform(rng, self.pitch)
        hop = round(log_uniform(rng, self.grain_s) * take.sample_rate / 2)
        count = int(length * rate / take.sample_rate / hop) + 2
        times_s = (np.arange(count) + rng.uniform(-0.5, 0.5, count)) * hop / rate
        middles = np.interp(times_s, knots[:, 0], knots[:, 1]) * take.sample_rate
        gains = 10 ** (np.interp(times_s, knots[:, 0], knots[:, 2]) / 20)
        # Jitter keeps repeated grains from adding up to a comb filter.
        starts = middles.clip(0, len(take.audio)) - hop + rng.uniform(-hop, hop, count) / 2
        audio = overlap_grains(take.audio, starts, hop).reshape(-1, hop) * gains[1:, None].astype(np.float32)
        return soxr.resample(audio.ravel(), rate, take.sample_rate, "QQ")


def _looped(events: Sequence[Event], index: int, end_s: float) -> Iterator[tuple[Event, float, float]]:
    """Each event with the pause after it. The last goes on as an earlier one of its class did."""
    while True:
        event = events[index]
        if index == len(events) - 1:
            alike = [earlier for earlier in range(index) if events[earlier].label == event.label]
            index = alike[0] if alike else index
        start_s, index = events[index].end_s, (index + 1) % len(events)
        stop_s = events[index].start_s if index else min(end_s, start_s + 1)
        yield event, start_s, min(stop_s, start_s + LONGEST_PAUSE_S)
