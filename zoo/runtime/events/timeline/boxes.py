"""Stitching the boxes of consecutive clips into one timeline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zoo.runtime.arrays import Array, arange, concatenate, put, scan, take
from zoo.runtime.events.timeline.alternation import alternating_events
from zoo.runtime.events.timeline.events import NS_PER_S, Event, EventTable, non_max_suppression, to_ns

LOWEST_CONFIDENCE = 0.001
CLEAR_FROM = 0.25  # fainter boxes are mostly false, and must not take a turn
# Halves of one event score alike. Without this, a stray faint box would stretch a good one.
JOIN_CONFIDENCE_RATIO = 0.1
TIME_STEPS_PER_S = 2**24  # a power of two, so that float32 and float64 give a box the same nanoseconds
NO_EVENTS = EventTable.of([])


@dataclass
class BoxStitcher:
    """Takes [boxes, 2 + classes] per clip: start and end in seconds within the clip, then class scores."""

    classes: Sequence[str]
    before_s: float
    core_s: float
    after_s: float
    max_overlap: float
    border_s: float  # a box this near the end of its clip counts as cut off by it
    alternate: bool = False  # the two classes take turns

    def __post_init__(self) -> None:
        self._before, self._core, self._after, self._border = map(
            to_ns, (self.before_s, self.core_s, self.after_s, self.border_s)
        )
        self._clips_seen, self._open = 0, NO_EVENTS

    def feed(self, boxes: np.ndarray) -> list[Event]:
        """Add the next clip, and return the events that no later clip can change."""
        self._open, final = self._step(self._open, boxes, self._clips_seen)
        self._clips_seen += 1
        return final.events(self.classes)

    def flush(self) -> list[Event]:
        return self._open.events(self.classes)

    def whole(self, clips: Array) -> EventTable:
        """All events of [clips, boxes, 2 + classes]."""

        def step(
            state: tuple[EventTable, EventTable], clip: Array
        ) -> tuple[tuple[EventTable, EventTable], tuple]:
            still_open, final = self._step(state[0], clips[clip], clip)
            return (still_open, concatenate(state[1], final)), ()

        return concatenate(*scan(step, (NO_EVENTS, NO_EVENTS), clips.shape[0])[0])

    def _step(self, still_open: EventTable, boxes: Array, clip: Array) -> tuple[EventTable, EventTable]:
        """The events that are open after this clip, and those that are final."""
        core_start_ns, core_end_ns = clip * self._core, (clip + 1) * self._core
        fresh = self._best_boxes(boxes, core_start_ns - self._before)
        # Touching the core is enough: by midpoints, two clips could each leave an event to the other.
        fresh = take(fresh, (fresh.end_ns > core_start_ns) & (fresh.start_ns < core_end_ns))
        events = self._join(still_open, fresh, core_start_ns).in_order(self.classes)
        kept = self._suppress(events.start_ns, events.end_ns, events.confidence)
        events = take(events, np.sort(kept))
        is_open = events.end_ns >= core_end_ns - self._before - self._border
        return take(events, is_open), take(events, ~is_open)

    def _suppress(self, start_ns: Array, end_ns: Array, confidence: Array) -> Array:
        return non_max_suppression(start_ns, end_ns, np.argsort(-confidence, kind="stable"), self.max_overlap)

    def _best_boxes(self, boxes: Array, clip_start_ns: Array) -> EventTable:
        spans_s = boxes[:, :2].astype(float).clip(0, self.before_s + self.core_s + self.after_s)
        usable = (boxes[:, 2:].max(axis=1) >= LOWEST_CONFIDENCE) & (spans_s[:, 1] > spans_s[:, 0])
        steps = np.rint(spans_s[usable] * TIME_STEPS_PER_S).astype(np.int64)
        spans_ns = clip_start_ns + steps * NS_PER_S // TIME_STEPS_PER_S
        start_ns, end_ns, by_class = spans_ns[:, 0], spans_ns[:, 1], boxes[usable][:, 2:].astype(float)
        kept = self._suppress(start_ns, end_ns, by_class.max(axis=1))
        kept = kept[np.argsort(start_ns[kept], kind="stable")]
        by_class = by_class[kept]
        if self.alternate:
            clear = by_class.sum(axis=1) >= CLEAR_FROM
            by_class = put(by_class, clear, alternating_events(by_class[clear]))
        return EventTable(start_ns[kept], end_ns[kept], by_class.argmax(axis=1), by_class.max(axis=1))

    def _join(self, still_open: EventTable, fresh: EventTable, core_start_ns: Array) -> EventTable:
        """The open and fresh events, with those that a clip border cut in two put together again."""

        def are_halves(old: EventTable, new: EventTable) -> Array:
            old_was_cut = old.end_ns >= core_start_ns + self._after - self._border
            new_was_cut = new.start_ns <= core_start_ns - self._before + self._border
            stronger = np.maximum(old.confidence, new.confidence)
            alike = np.minimum(old.confidence, new.confidence) >= JOIN_CONFIDENCE_RATIO * stronger
            touch = old.overlap_ns(new) >= -self._border
            return (old_was_cut | new_was_cut) & (old.label == new.label) & alike & touch

        may_join = are_halves(take(still_open, None), take(fresh, np.s_[:, None])).any(axis=1)
        joining = take(fresh, may_join)

        def join(
            state: tuple[EventTable, EventTable], index: Array
        ) -> tuple[tuple[EventTable, EventTable], tuple]:
            (earlier, joined), new = state, take(joining, index + np.arange(1))
            halves = np.flatnonzero(are_halves(earlier, new))
            nearest = halves[np.argsort(-take(earlier, halves).overlap_ns(new), kind="stable")[:1]]
            both = concatenate(take(earlier, nearest), new)
            start_ns, end_ns = np.sort(both.start_ns)[:1], np.sort(both.end_ns)[-1:]
            whole = EventTable(start_ns, end_ns, new.label, np.sort(both.confidence)[-1:])
            others = arange(earlier.label.shape[0]) != np.concatenate([nearest, [-1]])[0]
            return (take(earlier, others), concatenate(joined, whole)), ()

        return concatenate(*scan(join, (still_open, take(fresh, ~may_join)), joining.label.shape[0])[0])
