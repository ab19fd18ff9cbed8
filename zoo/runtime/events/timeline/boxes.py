"""Stitching the boxes of consecutive clips into one timeline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zoo.runtime.events.timeline.alternation import alternating_events
from zoo.runtime.events.timeline.events import Event, most_confident, overlap_s

LOWEST_CONFIDENCE = 0.001
CLEARLY_HEARD = 0.25  # fainter boxes are mostly false, and must not take a turn
# Halves of one event score alike. Without this, a stray faint box would stretch a good one.
JOIN_CONFIDENCE_RATIO = 0.1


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
        self._clips_seen = 0
        self._open: list[Event] = []

    def feed(self, boxes: np.ndarray) -> list[Event]:
        """Add the next clip, and return the events that no later clip can change."""
        core_start_s = self._clips_seen * self.core_s
        core_end_s = core_start_s + self.core_s
        self._clips_seen += 1
        # Touching the core is enough: by midpoints, two clips could each leave an event to the other.
        fresh = [
            event
            for event in self._best_boxes(boxes, core_start_s - self.before_s)
            if event.end_s > core_start_s and event.start_s < core_end_s
        ]
        events = most_confident(self._join(fresh, core_start_s), self.max_overlap)
        horizon_s = core_end_s - self.before_s - self.border_s
        self._open = [event for event in events if event.end_s >= horizon_s]
        return [event for event in events if event.end_s < horizon_s]

    def flush(self) -> list[Event]:
        return self._open

    def _best_boxes(self, boxes: np.ndarray, clip_start_s: float) -> list[Event]:
        """`most_confident` on arrays, since a clip has thousands of boxes and few survivors."""
        scores = boxes[:, 2:].max(axis=1)
        starts_s, ends_s = boxes[:, :2].astype(float).clip(0, self.before_s + self.core_s + self.after_s).T
        lengths_s = ends_s - starts_s
        left = np.flatnonzero((scores >= LOWEST_CONFIDENCE) & (lengths_s > 0))
        left = left[np.argsort(-scores[left], kind="stable")]
        kept = []
        while len(left):
            best, left = left[0], left[1:]
            kept.append(best)
            shared_s = np.minimum(ends_s[left], ends_s[best]) - np.maximum(starts_s[left], starts_s[best])
            left = left[shared_s <= self.max_overlap * np.minimum(lengths_s[left], lengths_s[best])]
        kept.sort(key=lambda index: starts_s[index])
        by_class = boxes[kept, 2:].astype(float)
        clear = by_class.sum(axis=1) >= CLEARLY_HEARD
        if self.alternate and clear.any():
            by_class[clear] = alternating_events(by_class[clear])
        return [
            Event(
                float(clip_start_s + starts_s[index]),
                float(clip_start_s + ends_s[index]),
                self.classes[int(own.argmax())],
                float(own.max()),
            )
            for index, own in zip(kept, by_class, strict=True)
        ]

    def _join(self, fresh: list[Event], core_start_s: float) -> list[Event]:
        """The open and fresh events, with those that a clip border cut in two put together again."""

        def are_halves(old: Event, new: Event) -> bool:
            was_cut = (
                old.end_s >= core_start_s + self.after_s - self.border_s
                or new.start_s <= core_start_s - self.before_s + self.border_s
            )
            weaker, stronger = sorted([old.confidence, new.confidence])
            alike = old.label == new.label and weaker >= JOIN_CONFIDENCE_RATIO * stronger
            return was_cut and alike and overlap_s(old, new) >= -self.border_s

        earlier, joined = list(self._open), []
        for new in fresh:
            halves = [old for old in earlier if are_halves(old, new)]
            if halves:
                old = max(halves, key=lambda old: overlap_s(old, new))
                earlier.remove(old)
                start_s, end_s = min(old.start_s, new.start_s), max(old.end_s, new.end_s)
                new = replace(
                    new, start_s=start_s, end_s=end_s, confidence=max(old.confidence, new.confidence)
                )
            joined.append(new)
        return earlier + joined
