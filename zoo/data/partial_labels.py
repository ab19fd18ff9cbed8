"""Which part of a recording counts, in training and in scores: its labelled spans, less what is ignored."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from zoo.data.intervals import Intervals, difference, intersection, union
from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import Label
from zoo.io.names import plain

# This many labels, all within this share of a recording this long, suggest that the rest was never labelled.
MANY_LABELS, SMALL_SHARE, LONG_S = 20, 0.2, 300.0


def ignored_names(ignore: Iterable[str] | str | None) -> frozenset[str]:
    """The value of `data.ignore`, as names to compare with."""
    return frozenset(map(plain, [ignore] if isinstance(ignore, str) else ignore or ()))


def scored_intervals(
    recording: Recording, start_s: float, end_s: float, labels: Sequence[Label], ignored: Collection[str]
) -> Intervals:
    """`start_s` and `end_s` are those of the recording itself."""
    whole = union([(start_s, end_s)])
    for span in recording.spans:
        if span.start_s >= end_s or span.end_s <= start_s:
            raise UserError(
                f"{INDEX_FILE} gives {recording.name} a span from {span.start_s:g} to {span.end_s:g} s, but "
                f"the recording runs from {start_s:g} to {end_s:g} s. Give start_s and end_s in seconds."
            )
    spans = union((span.start_s, span.end_s) for span in recording.spans) if recording.spans else whole
    unsure = union((label.start_s, label.end_s) for label in labels if plain(label.text) in ignored)
    return difference(intersection(whole, spans), unsure)


def warn_if_labelled_in_part(recording: Recording, duration_s: float, labels: Sequence[Any]) -> None:
    """For tasks in which time without a label has no events. `labels` have a `start_s` and an `end_s`."""
    if recording.spans or len(labels) < MANY_LABELS or duration_s < LONG_S:
        return
    first_s, last_s = min(label.start_s for label in labels), max(label.end_s for label in labels)
    if last_s - first_s < SMALL_SHARE * duration_s:
        warn(
            f"{recording.path} lasts {duration_s:.0f} s, but all its labels lie from {first_s:.0f} to "
            f"{last_s:.0f} s. The rest counts as having no events. If it was not labelled, give the "
            f"labelled span as start_s and end_s in {INDEX_FILE}."
        )


def warn_of_unused(ignored: Collection[str], labels: Iterable[Label]) -> None:
    if unused := set(ignored) - {plain(label.text) for label in labels}:
        warn(f"data.ignore names {sorted(unused)}, but no recording has such a label. Check the spelling.")
