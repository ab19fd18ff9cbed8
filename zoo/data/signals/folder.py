"""Which sensor recordings a folder holds, and the labels in a recording's label file. Needs no SciPy."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from zoo.data.companions import Pairing
from zoo.data.recordings import Recording, Roots, find_recordings
from zoo.errors import UserError
from zoo.io.labels.files import LABEL_SUFFIXES, Label, read_labels
from zoo.io.labels.shared import labels_for
from zoo.io.sensors.files import SIGNAL_SUFFIXES
from zoo.io.sensors.groups import files_with, holds_signals, shared_stem

LABEL_ENDINGS = (*LABEL_SUFFIXES, ".labels.csv")


def find_sensor_recordings(root: Path | Roots) -> list[Recording]:
    """One for each group of files that belong together, with its label file if it has one."""
    found: dict[Path, Recording] = {}
    for recording in find_recordings(root, SIGNAL_SUFFIXES, with_spans=True):
        if not recording.columns and not holds_signals(recording.path):
            continue
        first, *others = files = files_with(recording.path)
        pairing = _pairing(recording.path.parent, recording.path.parent.stat().st_mtime_ns)
        named = [first.with_name(f"{shared_stem(files) or 'labels'}.hea"), *files]
        tracks = (pairing.labels_of(file, besides=files) for file in named)
        labels = recording.labels or next(filter(None, tracks), None)
        name = recording.name.removesuffix(recording.path.name) + first.name
        companions = (*others, *pairing.companions_of(first))
        found.setdefault(
            first, replace(recording, name=name, path=first, labels=labels, companions=companions)
        )
    if not found:
        raise UserError(f"{root} holds labels, but no sensor files. Check data.root.")
    return list(found.values())


@lru_cache(maxsize=8)
def _pairing(folder: Path, modified_ns: int) -> Pairing:
    return Pairing(folder, SIGNAL_SUFFIXES, LABEL_ENDINGS)


def track_of(recording: Recording, duration_s: float | None = None) -> list[Label] | None:
    """The labels in a recording's label file. None if it has none, or only one that a model proposed."""
    if not recording.labels or recording.proposed:
        return None
    labels = read_labels(recording.labels, duration_s)
    return labels_for(
        recording.path, labels, recording.labels, subject=recording.subject, columns=recording.columns
    )
