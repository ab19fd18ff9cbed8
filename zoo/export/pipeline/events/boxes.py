"""Stitching the boxes of consecutive clips into one timeline."""

import numpy as np

from zoo.export.pipeline.arrays import arange, concatenate, count_nonzero, put, sort_by, stack, where
from zoo.export.pipeline.events.alternation import alternating_events
from zoo.export.pipeline.events.rows import (
    CONFIDENCE,
    END,
    LABEL,
    NO_EVENTS,
    START,
    duration_s,
    in_order,
    overlap_s,
    without_overlaps,
)
from zoo.export.pipeline.tracing import Tensor, scan
from zoo.runtime.events.timeline.boxes import (
    CLEARLY_HEARD,
    JOIN_CONFIDENCE_RATIO,
    LOWEST_CONFIDENCE,
    BoxStitcher,
)


def stitch_boxes(clips: Tensor, rules: BoxStitcher) -> Tensor:
    """[clips, boxes, 2 + classes] -> events"""

    def feed(clip: Tensor, still_open: Tensor, final: Tensor) -> list[Tensor]:
        core_start_s = clip.astype(float) * rules.core_s
        core_end_s = core_start_s + rules.core_s
        fresh = _best_boxes(clips[clip], core_start_s - rules.before_s, rules)
        fresh = fresh[(fresh[:, END] > core_start_s) & (fresh[:, START] < core_end_s)]
        events = _join(still_open, fresh, core_start_s, rules)
        events = without_overlaps(in_order(events, rules.classes, -events[:, CONFIDENCE]), rules.max_overlap)
        events = in_order(events, rules.classes)
        is_open = events[:, END] >= core_end_s - rules.before_s - rules.border_s
        return [events[is_open], concatenate([final, events[~is_open]])]

    return concatenate(scan(feed, arange(clips.size()), NO_EVENTS, NO_EVENTS))


def _best_boxes(boxes: Tensor, clip_start_s: Tensor, rules: BoxStitcher) -> Tensor:
    boxes = boxes[boxes[:, 2:].max(1) >= LOWEST_CONFIDENCE].astype(float)
    spans_s = boxes[:, :2].maximum(0).minimum(rules.before_s + rules.core_s + rules.after_s)
    boxes = concatenate([spans_s, boxes[:, 2:]], axis=1)[duration_s(spans_s) > 0]
    kept = without_overlaps(sort_by(boxes, -boxes[:, 2:].max(1)), rules.max_overlap)
    kept = sort_by(kept, kept[:, START])
    by_class = kept[:, 2:]
    if rules.alternate:
        clear = by_class.sum(1) >= CLEARLY_HEARD
        by_class = put(by_class, clear, alternating_events(by_class[clear]))
    label_and_confidence = stack([by_class.argmax(1).astype(float), by_class.max(1)])
    return concatenate([clip_start_s + kept[:, :2], label_and_confidence], axis=1)


def _join(still_open: Tensor, fresh: Tensor, core_start_s: Tensor, rules: BoxStitcher) -> Tensor:
    """The open and fresh events, with those that a clip border cut in two put together again."""

    def are_halves(old: Tensor, new: Tensor) -> Tensor:
        old_was_cut = old[..., END] >= core_start_s + rules.after_s - rules.border_s
        new_was_cut = new[..., START] <= core_start_s - rules.before_s + rules.border_s
        first, second = old[..., CONFIDENCE], new[..., CONFIDENCE]
        alike = first.minimum(second) >= JOIN_CONFIDENCE_RATIO * first.maximum(second)
        touch = overlap_s(old, new) >= -rules.border_s
        return (old_was_cut | new_was_cut) & old[..., LABEL].equals(new[..., LABEL]) & alike & touch

    def join(new: Tensor, earlier: Tensor, joined: Tensor) -> list[Tensor]:
        halves = are_halves(earlier, new)
        nearest = concatenate([where(halves, overlap_s(earlier, new), -np.inf), [-np.inf]]).argmax()
        taken = halves & arange(earlier.size()).equals(nearest)
        both = concatenate([earlier[taken], new[None]])
        whole = stack([both[:, START].min(), both[:, END].max(), new[LABEL], both[:, CONFIDENCE].max()])
        return [earlier[~taken], concatenate([joined, whole[None]])]

    may_join = count_nonzero(are_halves(still_open[None], fresh[:, None]), axis=1) > 0  # spares most the loop
    return concatenate(scan(join, fresh[may_join], still_open, fresh[~may_join]))
