"""From the text of a label file to events of a data set's classes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from zoo.errors import UserError, warn
from zoo.io.labels.files import Label, read_labels
from zoo.io.labels.shared import labels_for
from zoo.io.names import plain
from zoo.runtime.events.timeline.events import Event

END_TOLERANCE_S = 0.25  # editors and lossy codecs disagree this much about where a file ends
OVERLAP_S = 0.01
SAME_EVENT_IOU = 0.5
WITH_QUALITY = re.compile(r"(?P<name>.+?)[ _:-]*(?P<quality>[1-5])")


def read_events(
    path: Path,
    duration_s: float,
    classes: Sequence[str],
    label_map: Mapping[str, str | None],
    audio: Path | None = None,
    *,
    subject: str = "",
    columns: Mapping[str, str] | None = None,
) -> list[Event]:
    """Case and spaces do not matter, and a last digit is a quality. A label mapped to null is dropped.

    `audio`, its `subject` and its `columns` in recordings.csv pick the rows of a table that several share.
    """
    names = _class_names(classes, label_map)
    numbered = [str(index) if str(index) in names else name for index, name in enumerate(classes)]
    labels = read_labels(path, duration_s, numbered, known=[str(name) for name in label_map])
    events, unknown, outside = [], Counter[str](), 0
    for label in labels_for(audio or path, labels, path, subject=subject, columns=columns):
        name, quality = plain(label.text), None
        if name not in names and (parts := WITH_QUALITY.fullmatch(name)):
            name, quality = parts["name"], int(parts["quality"])
        if name not in names:
            unknown[label.text] += 1
        elif known := names[name]:
            if problem := misplacement(label, duration_s):
                raise UserError(f"{path}: {problem}")
            if label.start_s < duration_s and label.end_s > 0:
                events.append(
                    Event(max(label.start_s, 0), min(label.end_s, duration_s), known, quality=quality)
                )
            else:
                outside += 1
    if unknown:
        warn(unknown_problem(unknown, classes, path))
    if outside:
        warn(f"{path}: {outside} of its labels lie just outside the recording, and were left out.")
    distinct = sorted(
        set(events), key=lambda event: (event.start_s, event.end_s, event.label, event.quality or 0)
    )
    if len(distinct) < len(events):
        warn(f"{path} lists {len(events) - len(distinct)} of its labels twice. Each was counted once.")
    return without_doubles(distinct, path)


def classes_in(labels: Sequence[Label], label_map: Mapping[str, str | None]) -> list[str]:
    """The labels' names after `label_map`, in alphabetical order. `cough 3` is a cough of quality 3."""
    renamed = {plain(old): new for old, new in label_map.items()}
    texts = dict.fromkeys(label.text.strip() for label in labels)
    bare = {text: text if plain(text) in renamed else re.sub(r" [1-5]$", "", text) for text in texts}
    if graded := sorted(text for text in texts if bare[text] != text):
        warn(
            f"In labels such as {graded[0]!r}, the last digit is read as a quality. If it is part of the "
            "class's name, list the classes as data.classes."
        )
    names = {
        plain(name): name for text in reversed(texts) if (name := renamed.get(plain(bare[text]), bare[text]))
    }
    if not names and "" not in texts:
        raise UserError("The label files name no class. Label some events, or check data.label_map.")
    return [str(names[key]) for key in sorted(names)] or ["event"]


def unknown_problem(unknown: Counter[str], classes: Sequence[str], path: Path) -> str:
    return (
        f"{path}: {sorted(unknown)[:10]} are not among {list(classes)}, which leaves out {unknown.total()} "
        "of its labels. Rename them with data.label_map."
    )


def without_doubles(events: Sequence[Event], path: Path) -> list[Event]:
    """`events` are sorted. One that is labelled twice could be found only once, and would count as a miss.

    Two that overlap less may be two animals, and both stay.
    """
    kept, overlaps, latest = [], [], dict[str, Event]()
    for event in events:
        before = latest.get(event.label)
        if before and event.start_s < before.end_s - OVERLAP_S:
            overlaps.append(event)
            shared_s = min(before.end_s, event.end_s) - event.start_s
            if shared_s >= SAME_EVENT_IOU * (max(before.end_s, event.end_s) - before.start_s):
                continue
        kept.append(event)
        latest[event.label] = before if before and before.end_s > event.end_s else event
    if overlaps:
        doubles = len(events) - len(kept)
        warn(
            f"{path}: two labels {overlaps[0].label!r} overlap at {overlaps[0].start_s:g} s, "
            f"and {len(overlaps)} pairs in all. "
            + (f"In {doubles} they mark the same event, which is counted once. " if doubles else "")
            + "Join them, or remove one."
        )
    return kept


def labels_of(audio: Path, labels: Sequence[Label], path: Path) -> Sequence[Label]:
    """Those of the labels in `path` that belong to `audio`."""
    return labels_for(audio, labels, path)


def misplacement(label: Label, duration_s: float) -> str | None:
    """What is wrong with a label's times, and the remedy."""
    span = f"{label.text!r} runs from {label.start_s:g} to {label.end_s:g} s"
    if label.end_s <= label.start_s:
        return f"{label.text!r} at {label.start_s:g} s is a point. Mark it from its start to its end."
    if label.start_s < -END_TOLERANCE_S:
        return f"{span}, which begins before the recording. Count from the start of the audio file."
    if label.end_s > 10 * duration_s:
        return (
            f"{span} in a recording of {duration_s:.2f} s, so its times may be milliseconds or samples. "
            "For milliseconds, give it a header: start_ms, end_ms, label. Divide samples by the sample rate."
        )
    if label.end_s > duration_s + END_TOLERANCE_S:
        return (
            f"{span}, past the end of a recording of {duration_s:.2f} s. Check that the two belong together."
        )
    return None


def _class_names(classes: Sequence[str], label_map: Mapping[str, str | None]) -> dict[str, str | None]:
    """Each spelling that is understood, and its class."""
    own = {plain(name): name for name in classes}
    names: dict[str, str | None] = {"": classes[0]} if len(classes) == 1 else {}  # a label without text
    names |= own
    for old, new in label_map.items():
        if new is not None and plain(new) not in own:
            warn(
                f"data.label_map renames {old!r} to {new!r}, which is not among {list(classes)}, "
                "so it is dropped."
            )
        names[plain(old)] = None if new is None else own.get(plain(new))
    return names
