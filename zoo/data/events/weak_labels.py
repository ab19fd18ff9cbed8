"""Recordings without checked event times: they have tags (weak labels), a model's labels, or nothing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from zoo.data.recordings import Recording, find_recordings
from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.labels.files import LABEL_SUFFIXES
from zoo.io.names import plain

TAGS = "tags"  # the column of recordings.csv
UNKNOWN = "?"  # means that the tags are not known, whereas an empty cell means that no class occurs
UNLABELLED = "unlabelled"


def is_unmarked(recording: Recording) -> bool:
    if recording.labels:
        return recording.proposed
    return bool(recording.subject)  # YOLO's layout has no subjects, and a missing file means no events


def find_unlabelled(folders: Sequence[str]) -> list[Recording]:
    """The recordings of further data folders. They need subjects, so that test subjects can be left out."""
    recordings = []
    for folder in folders:
        root = Path(folder).expanduser()
        if not root.is_dir():
            raise UserError(f"data.unlabelled: {root} is not a folder.")
        found = find_recordings(root, AUDIO_SUFFIXES, LABEL_SUFFIXES)
        if marked := [each for each in found if each.labels and not each.proposed]:
            warn(
                f"data.unlabelled: {len(marked)} label files, such as {marked[0].labels}, are not read. "
                "To learn from them, move their recordings to data.root."
            )
        recordings += [
            replace(each, name=f"{UNLABELLED}/{each.name}", labels=each.labels if each.proposed else None)
            for each in found
        ]
    return recordings


def tags_of(recording: Recording, class_of: Mapping[str, str | None]) -> frozenset[str] | None:
    """The classes that occur in it, or None if not known. The keys of `class_of` are normalised names."""
    cell = recording.columns.get(TAGS, UNKNOWN).strip()
    if cell == UNKNOWN:
        return None
    names = [
        plain(name)
        for item in re.split(r"[,;|]", cell)
        for name in ([item] if plain(item) in class_of else item.split())
    ]
    if unknown := sorted(set(names) - set(class_of)):
        warn(
            f"The tags {unknown} are no classes, and count as other sounds. Rename them with data.label_map."
        )
    return frozenset(label for name in names if (label := class_of.get(name)))
