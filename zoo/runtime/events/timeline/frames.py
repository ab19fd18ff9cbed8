"""From per-frame probabilities to events, by a state machine of a fixed size for each class.

The machine takes a stretch of like frames in one move. A microcontroller gives it single frames instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from zoo.runtime.arrays import Array, arange, concatenate, previous, scan, select, take
from zoo.runtime.events.timeline.events import NS_PER_S, Event, EventTable, to_ns

ACTIVITY_STEPS = 2**32  # activity is summed in whole numbers, which round alike on every device


@dataclass(frozen=True)
class FrameRules:
    active_above: float = 0.5
    min_duration_s: float = 0.08
    max_gap_s: float = 0.1  # gaps up to this long are closed
    split_above: float | None = None  # an onset this likely starts a new event with no gap before it
    max_duration_s: float = 30.0  # bounds the delay when a class never falls silent

    def in_frames(self, frame_s: float) -> tuple[int, int]:
        """The shortest event, and the longest gap that is closed."""
        return max(1, round(self.min_duration_s / frame_s)), round(self.max_gap_s / frame_s)


class Stretch(NamedTuple):
    """Frames that are all active or all not. A frame with an onset is a stretch of its own."""

    frames: Array
    activity: Array  # their sum, in ACTIVITY_STEPS
    active: Array
    onset: Array  # its probability, or 0 unless that is above `split_above`
    ends_clip: Array


class Mark(NamedTuple):
    """The start of a frame, and the activity summed up to there."""

    frame: Array = 0
    activity: Array = 0


class Track(NamedTuple):
    """The state of one class. An event is open while `stop` lies after `start`."""

    now: Mark = Mark()
    start: Mark = Mark()
    stop: Mark = Mark()  # after the last active frame
    cut: Mark = Mark()  # where the open event is split, once enough of it follows
    peak: Mark = Mark()  # of the latest onset
    onset: Array = np.float32(0)  # the height of that peak, while the onset lasts


class Span(NamedTuple):
    """An event, if it is long enough."""

    first: Array
    frames: Array
    activity: Array

    @classmethod
    def between(cls, start: Mark, stop: Mark) -> Self:
        return cls(start.frame, stop.frame - start.frame, stop.activity - start.activity)


class FrameStitcher:
    """Takes [frames, classes, 2]: the probability that a class is active, and that it has just begun.

    An event's confidence is its mean activity. One that outlasts `max_duration_s` is cut where a clip ends.
    """

    def __init__(self, classes: Sequence[str], frame_s: float, rules: FrameRules) -> None:
        self.classes, self._rules, self._frame_ns = classes, rules, to_ns(frame_s)
        self._min_frames, self._max_gap = rules.in_frames(frame_s)
        self._max_frames = math.ceil(min(rules.max_duration_s / frame_s, 2**40) - 1e-9)
        # An end is certain after a gap too long to close, or once the event split from it is long enough.
        self._held_frames = self._max_gap + (1 if rules.split_above is None else self._min_frames)
        self.held_s = self._held_frames * frame_s
        self.silence = Stretch(self._max_gap + 1, 0, np.False_, np.float32(0), np.True_)  # ends any event
        self._tracks = [Track()] * len(classes)
        self._early: list[Event] = []

    def feed(self, frames: np.ndarray, clip_frames: int | None = None) -> list[Event]:
        """Add the next clip, or several of `clip_frames`. Returns the events that are final."""
        if not len(frames):
            return []
        events, ends_clip = self._early, _clip_ends(len(frames), clip_frames or len(frames))
        for label, track in enumerate(self._tracks):
            self._tracks[label], spans = self._run(track, frames[:, label], ends_clip)
            if any(span.frames.any() for span in spans):  # most steps of a stream end nothing
                events += take(*self.events_of(spans, label)).events(self.classes)
        # Rates need events in the order of their ends, and another class may yet bring an earlier one.
        held_frames = self._held_frames if len(self.classes) > 1 else 0
        settled_s = (self._tracks[0].now.frame - held_frames) * self._frame_ns / NS_PER_S
        self._early = [event for event in events if event.end_s > settled_s]
        return sorted(event for event in events if event.end_s <= settled_s)

    def flush(self) -> list[Event]:
        events = self._early + self._last(self._tracks).events(self.classes)
        self._tracks, self._early = [Track(track.now) for track in self._tracks], []
        return sorted(events)

    def whole(self, clips: Array) -> EventTable:
        """All events of [clips, frames, classes, 2]."""
        frames = clips.reshape(-1, len(self.classes), 2)
        ends_clip = _clip_ends(frames.shape[0], clips.shape[1])
        runs = [self._run(Track(), frames[:, label], ends_clip) for label in range(len(self.classes))]
        found = [take(*self.events_of(spans, label)) for label, (_, spans) in enumerate(runs)]
        return concatenate(*found, self._last([track for track, _ in runs]))

    def stretch_of(self, frames: Array, ends_clip: Array) -> Stretch:
        """Each of [..., 2] as a stretch of one frame."""
        activity, onset, split_above = frames[..., 0], frames[..., 1], self._rules.split_above
        summed = np.rint(np.where(activity > 0, activity, 0) * ACTIVITY_STEPS).astype(np.int64)
        onset = np.where(onset > (np.inf if split_above is None else split_above), onset, 0)
        return Stretch(1, summed, activity > self._rules.active_above, onset.astype(np.float32), ends_clip)

    def advance(self, track: Track, stretch: Stretch) -> tuple[Track, list[Span]]:
        """The machine's one move."""
        fresh = Mark(track.now.frame, 0)
        is_open = track.stop.frame > track.start.frame
        then, start, stop, cut, peak, onset = select(is_open, track, Track(fresh, fresh, fresh, fresh, fresh))
        now = Mark(then.frame + stretch.frames, then.activity + stretch.activity)
        stop, spans = select(stretch.active, now, stop), []
        is_over = now.frame - stop.frame > self._max_gap

        if self._rules.split_above is not None:
            peak, has_peaked = select(stretch.onset > onset, then, peak), stretch.onset == 0
            onset = select((stretch.onset > onset) | has_peaked, stretch.onset, onset)
            # An onset that still lasts is not waited for past the end of a clip.
            has_peaked |= (stretch.ends_clip | is_over) & (stop.frame - peak.frame >= self._min_frames)
            for _ in range(2):  # a cut that was waiting, and then this peak
                is_cut = (
                    has_peaked & (cut.frame <= start.frame) & (peak.frame - start.frame >= self._min_frames)
                )
                cut = select(is_cut, peak, cut)
                splits = (cut.frame > start.frame) & (stop.frame - cut.frame >= self._min_frames)
                spans.append(Span.between(start, after := select(splits, cut, start)))
                start = after

        is_over |= stretch.ends_clip & (stop.frame - start.frame >= self._max_frames)
        spans.append(Span.between(start, after := select(is_over, stop, start)))
        return Track(now, after, stop, cut, peak, onset), spans

    def events_of(self, spans: Sequence[Span], label: int) -> tuple[EventTable, Array]:
        """A row for each span, and whether it is an event."""
        first, frames, activity = concatenate(*[Span(*[np.ravel(each) for each in span]) for span in spans])
        confidence = activity / (np.maximum(frames, 1) * ACTIVITY_STEPS)
        times_ns = first * self._frame_ns, (first + frames) * self._frame_ns
        return EventTable(*times_ns, np.full_like(frames, label), confidence), frames >= self._min_frames

    def _run(self, track: Track, frames: Array, ends_clip: Array) -> tuple[Track, list[Span]]:
        stretches = _merged(self.stretch_of(frames, ends_clip))

        def step(track: Track, index: Array) -> tuple[Track, list[Span]]:
            return self.advance(track, Stretch(*[column[index] for column in stretches]))

        return scan(step, track, stretches.frames.shape[0])

    def _last(self, tracks: Sequence[Track]) -> EventTable:
        spans = (self.advance(track, self.silence)[1] for track in tracks)
        return concatenate(*(take(*self.events_of(own, label)) for label, own in enumerate(spans)))


def _clip_ends(frames: Array, clip_frames: Array) -> Array:
    return arange(frames) % clip_frames == clip_frames - 1


def _merged(frames: Stretch) -> Stretch:
    """Single frames as the longest stretches. The last frame ends a clip."""
    differs = (frames.active[1:] != frames.active[:-1]) | (frames.onset[1:] + frames.onset[:-1] > 0)
    lasts = np.flatnonzero(np.concatenate([differs | frames.ends_clip[:-1], [True]]))
    counts, sums = lasts - previous(lasts, -1), frames.activity.cumsum()[lasts]
    return Stretch(counts, sums - previous(sums, 0), *[each[lasts] for each in frames[2:]])
