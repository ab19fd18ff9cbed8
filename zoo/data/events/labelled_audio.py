"""Audio with its events: what clips are cut from and augmentation works on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zoo.runtime.events.timeline.events import Event

# A sliver of an event at a clip's edge cannot be recognised, and would only teach noise.
MIN_VISIBLE_S = 0.04


@dataclass(frozen=True)
class LabelledAudio:
    audio: np.ndarray  # [samples], mono float32
    sample_rate: int
    events: Sequence[Event] = ()

    @property
    def duration_s(self) -> float:
        return len(self.audio) / self.sample_rate

    def blocks(self, length: int = 1 << 18) -> Iterator[np.ndarray]:
        return (self.audio[start : start + length] for start in range(0, len(self.audio), length))

    def cut(self, start: int, length: int) -> "LabelledAudio":
        """A copy of `length` samples from `start`, with silence wherever that lies outside."""
        audio = np.zeros(length, np.float32)
        inside = self.audio[max(start, 0) : max(start + length, 0)]
        audio[max(-start, 0) : max(-start, 0) + len(inside)] = inside
        start_s, length_s = start / self.sample_rate, length / self.sample_rate
        moved = (
            replace(
                event, start_s=max(event.start_s - start_s, 0), end_s=min(event.end_s - start_s, length_s)
            )
            for event in self.events
            if event.end_s > start_s and event.start_s < start_s + length_s
        )
        return LabelledAudio(
            audio, self.sample_rate, [event for event in moved if event.duration_s >= MIN_VISIBLE_S]
        )

    def with_audio(self, audio: np.ndarray) -> "LabelledAudio":
        """The same events on new audio, stretched with it if its length differs."""
        factor = len(audio) / len(self.audio)
        events = [replace(e, start_s=e.start_s * factor, end_s=e.end_s * factor) for e in self.events]
        return LabelledAudio(audio.astype(np.float32, copy=False), self.sample_rate, events)


def join(takes: Sequence[LabelledAudio]) -> LabelledAudio:
    events, offset_s = [], 0.0
    for take in takes:
        events += [replace(e, start_s=e.start_s + offset_s, end_s=e.end_s + offset_s) for e in take.events]
        offset_s += take.duration_s
    return LabelledAudio(np.concatenate([take.audio for take in takes]), takes[0].sample_rate, events)
