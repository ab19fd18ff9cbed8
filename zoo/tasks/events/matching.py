"""Pairing found events with true ones."""

from collections.abc import Sequence

import numpy as np

from zoo.runtime.events.timeline.events import Event, spans_s

ROUNDING = 1e-9  # an IoU of exactly the limit must not depend on how the times were rounded


def match_events(found: Sequence[Event], truth: Sequence[Event], min_iou: float) -> list[tuple[int, int]]:
    """Index pairs (found, true) of a largest one-to-one matching at a time IoU of `min_iou` or more.

    Confident events are matched first and never lose their match, so the pairs above any confidence
    are a largest matching of those events too, and one call serves a whole threshold sweep.
    """
    true_starts_s, true_ends_s = spans_s(truth).T

    def partners(event: Event) -> list[int]:
        shared_s = np.minimum(true_ends_s, event.end_s) - np.maximum(true_starts_s, event.start_s)
        spanned_s = np.maximum(true_ends_s, event.end_s) - np.minimum(true_starts_s, event.start_s)
        iou = shared_s / np.maximum(spanned_s, ROUNDING)
        close = np.flatnonzero(iou >= min_iou - ROUNDING)
        return close[np.argsort(-iou[close], kind="stable")].tolist()

    options = [partners(event) for event in found]
    holder: dict[int, int] = {}

    def place(index: int, tried: set[int]) -> bool:
        for partner in sorted(options[index], key=lambda partner: partner in holder):
            if partner not in tried:
                tried.add(partner)
                if partner not in holder or place(holder[partner], tried):
                    holder[partner] = index
                    return True
        return False

    for index in sorted(range(len(found)), key=lambda index: -found[index].confidence):
        place(index, set())
    return sorted((index, partner) for partner, index in holder.items())


def count_covered(found: Sequence[Event], truth: Sequence[Event], share: float = 0.5) -> int:
    """How many true events have at least `share` of their time within one found event."""
    starts_s, ends_s = spans_s(found).T
    shared_s = (np.minimum(ends_s, event.end_s) - np.maximum(starts_s, event.start_s) for event in truth)
    return sum(
        bool(own_s.max(initial=0) >= share * event.duration_s - ROUNDING)
        for own_s, event in zip(shared_s, truth, strict=True)
    )
