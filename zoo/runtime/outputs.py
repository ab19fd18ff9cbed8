"""Telling the files that a prediction wrote from the user's own, among which they may lie.

A label track that is still as a model wrote it is a proposal. Any other is somebody's work.
"""

import csv
import hashlib
import math
import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.io.tables.cells import defused

SUMMARY_SUFFIX = ".summary.json"  # what `zoo predict` writes for an input once its tables are there
TRACK_SUFFIX = ".labels.txt"
TRACK_DIGEST = "track_sha256"  # in the summary file, by the track's name
_TRACK = re.compile(r"(?P<stem>.+)\.(labels|proposed(-\d+)?)\.txt", re.DOTALL)
_HEADERS = {
    ".events.csv": (b"start_s,end_s,label,confidence",),
    ".classes.csv": (b"start_s,end_s,label,confidence,p_",),
    ".rate.csv": (b"time_s,rate_per_min,label", b"time_s,rate_per_min,quality,accepted"),
}


def read_summary(folder: Path, stem: str) -> dict[str, Any]:
    """Empty if it is missing or damaged, so that the input is predicted again."""
    try:
        content = read_json(folder / f"{stem}{SUMMARY_SUFFIX}")
    except (OSError, UserError):
        return {}
    kinds = {"input": str, "files": list, "summary": dict}
    whole = isinstance(content, dict) and all(
        isinstance(content.get(key), kind) for key, kind in kinds.items()
    )
    return content if whole else {}


def is_prediction(path: Path) -> bool:
    """Whether a file is one of a prediction's tables, or a proposal."""
    if path.suffix != ".csv":
        return is_proposal(path)
    if path.name.count(".") < 2 or not path.is_file():
        return False
    if path.name in read_summary(path.parent, path.name.rsplit(".", 2)[0]).get("files", ()):
        return True
    with path.open("rb") as file:  # `Prediction.save` alone leaves no summary file
        return file.read(100).startswith(_HEADERS.get("".join(path.suffixes[-2:]), ()))


def is_proposal(path: Path) -> bool:
    """Whether a file is a label track that a model wrote, and that nobody has changed since."""
    if not (name := _TRACK.fullmatch(path.name)) or not path.is_file():
        return False
    if (digests := read_summary(path.parent, name["stem"]).get(TRACK_DIGEST)) is not None:
        return digests == track_digests([path])
    return _repeats(path, path.with_name(f"{name['stem']}.events.csv"))


def track_digests(files: Iterable[Path]) -> dict[str, str]:
    """Not `file_digest`, whose cache would miss an edit that keeps the size and the time."""
    tracks = (file for file in files if _TRACK.fullmatch(file.name))
    return {track.name: hashlib.sha256(track.read_bytes()).hexdigest() for track in tracks}


def place_for_track(folder: Path, stem: str) -> Path:
    """`<stem>.labels.txt`, or where that is somebody's work, the first name beside it that is not."""

    def named(number: int) -> Path:
        ending = {0: TRACK_SUFFIX, 1: ".proposed.txt"}.get(number, f".proposed-{number}.txt")
        return folder / f"{stem}{ending}"

    return next(path for path in map(named, count()) if not path.exists() or is_proposal(path))


def _repeats(track: Path, table: Path) -> bool:
    """With no digest to go by, a track is known by the table of events that was written with it."""
    try:
        _, *rows = csv.reader(table.read_text("utf-8").splitlines())
        labels = [line.split("\t") for line in track.read_bytes().decode().split("\n")]
        return labels.pop() == [""] and all(
            all(math.isclose(float(row[at]), float(label[at]), abs_tol=1e-6) for at in (0, 1))
            and row[2:3] == [defused(text) for text in label[2:]]
            for row, label in zip(rows, labels, strict=True)
        )
    except (OSError, ValueError, IndexError, csv.Error):
        return False
