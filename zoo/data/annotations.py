"""From the text of a label file to events of a data set's classes."""

import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from zoo.errors import DataWarning, UserError
from zoo.io.labels import read_labels
from zoo.timeline.events import Event

END_TOLERANCE_S = 0.25  # editors and lossy codecs disagree this much about where a file ends
WITH_QUALITY = re.compile(r"(?P<name>.+?)[ _:-]*(?P<quality>[1-5])")


def read_events(
    path: Path, duration_s: float, classes: Sequence[str], label_map: Mapping[str, str | None]
) -> list[Event]:
    """Case and spaces do not matter, and a last digit is a quality. A label mapped to null is dropped."""
    names: dict[str, str | None] = {_plain(name): name for name in classes}
    names |= {_plain(old): new and names.get(_plain(new)) for old, new in label_map.items()}
    events, unknown = [], set()
    for label in read_labels(path, duration_s, classes):
        name, quality = _plain(label.text), None
        if name not in names and (parts := WITH_QUALITY.fullmatch(name)):
            name, quality = parts["name"], int(parts["quality"])
        if name not in names:
            unknown.add(label.text)
        elif known := names[name]:
            if label.end_s <= label.start_s or label.end_s > duration_s + END_TOLERANCE_S:
                raise UserError(
                    f"{path}: {label.text!r} runs from {label.start_s:g} to {label.end_s:g} s in a file of "
                    f"{duration_s:.2f} s. Give a start and a later end, in seconds."
                )
            events.append(Event(max(label.start_s, 0), min(label.end_s, duration_s), known, quality=quality))
    if unknown:
        message = f"{path}: {sorted(unknown)} are not among {list(classes)}. Rename them with data.label_map."
        warnings.warn(message, DataWarning, stacklevel=2)
    return events


def _plain(name: object) -> str:
    return "".join(str(name).casefold().split())
