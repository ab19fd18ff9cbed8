"""From per-frame probabilities to events, a stretch of frames at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from zoo.runtime.events.timeline.events import Event
from zoo.signals.events.stretches import runs_of


@dataclass(frozen=True)
class FrameRules:
    active_above: float = 0.5
    min_duration_s: float = 0.08
    max_gap_s: float = 0.1  # gaps up to this long are closed
    split_above: float | None = None  # an onset this likely starts a new event with no gap before it
    max_duration_s: float = 30.0  # bounds delay and memory when a class never falls silent

    def in_frames(self, frame_s: float) -> tuple[int, int]:
        """The shortest event, and the longest gap that is closed."""
        return max(1, round(self.min_duration_s / frame_s)), round(self.max_gap_s / frame_s)


class FrameStitcher:
    """Takes [frames, classes, 2]: the probability that a class is active, and that it has just begun.

    An event's confidence is its mean activity.
    """

    def __init__(self, classes: Sequence[str], frame_s: float, rules: FrameRules) -> None:
        self._tracks = [_Track(label, frame_s, rules) for label in classes]
        track = self._tracks[0]
        # An end is certain after a gap too long to close, or once the event split from it is long enough.
        self._held_frames = track.max_gap + (1 if rules.split_above is None else track.min_frames)
        self.held_s = self._held_frames * frame_s
        self._frame_s, self._frames_seen = frame_s, 0
        self._early: list[Event] = []

    def feed(self, frames: np.ndarray) -> list[Event]:
        """Add the next frames, and return the events that no later frame can change."""
        self._frames_seen += len(frames)
        events = self._early + [e for i, track in enumerate(self._tracks) for e in track.feed(frames[:, i])]
        if len(self._tracks) == 1:
            return events
        # Rates need events in the order of their ends, and another class may yet bring an earlier one.
        settled_s = (self._frames_seen - self._held_frames) * self._frame_s
        self._early = [event for event in events if event.end_s > settled_s]
        return sorted(event for event in events if event.end_s <= settled_s)

    def flush(self) -> list[Event]:
        last = [event for track in self._tracks for event in track.feed(np.zeros((0, 2)), last=True)]
        events, self._early = self._early + last, []
        return sorted(events)


class _Track:
    """One class. Holds back the frames of the event that may still go on."""

    def __init__(self, label: str, frame_s: float, rules: FrameRules) -> None:
        self.label, self.frame_s, self.rules = label, frame_s, rules
        self.min_frames, self.max_gap = rules.in_frames(frame_s)
        self.held = np.zeros((0, 2))
        self.first_held = 0

    def feed(self, frames: np.ndarray, last: bool = False) -> list[Event]:
        frames = np.concatenate([self.held, frames])
        runs = runs_of(frames[:, 0] > self.rules.active_above, self.max_gap)
        spans = [span for run in runs for span in self._split(frames[:, 1], *run)]
        done = len(frames)
        if spans and not last:
            start, stop = spans[-1]
            if (
                len(frames) - stop <= self.max_gap
                and (stop - start) * self.frame_s < self.rules.max_duration_s
            ):
                done = spans.pop()[0]
        events = [
            Event(
                (self.first_held + start) * self.frame_s,
                (self.first_held + stop) * self.frame_s,
                self.label,
                float(frames[start:stop, 0].mean()),
            )
            for start, stop in spans
            if stop - start >= self.min_frames
        ]
        self.held, self.first_held = frames[done:], self.first_held + done
        return events

    def _split(self, onsets: np.ndarray, start: int, stop: int) -> list[tuple[int, int]]:
        cuts = [start]
        if self.rules.split_above is not None:
            for first, after in runs_of(onsets[start:stop] > self.rules.split_above):
                peak = start + first + int(onsets[start + first : start + after].argmax())
                if min(peak - cuts[-1], stop - peak) >= self.min_frames:
                    cuts.append(peak)
        return list(pairwise([*cuts, stop]))
