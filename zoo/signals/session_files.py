"""Which files make up a session.

A session is one table with all its channels, or several files in one folder whose names are a common
prefix and a part: `day1_sacrum.csv`, `day1_heart_rate.tcx`, `day1_blood.csv`. The prefix may be empty.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from zoo.errors import UserError
from zoo.io.files import stem_of
from zoo.io.signals import SIGNAL_SUFFIXES
from zoo.signals.sensors import HEART_RATE, IMUS, SPEED

WHOLE, BLOOD, CLOCKS = "whole", "blood", "clocks"
SIGNAL_PARTS = (WHOLE, *IMUS, HEART_RATE, SPEED)
_NAME = re.compile(r"(?:(?P<prefix>.*?)[ _.-]+)?(?P<part>sacrum|limb|heart[ _-]?rate|speed|blood|clocks)")


def session_files(path: Path) -> dict[str, Path]:
    """The files of the session that `path` belongs to, by part. The first one stands for the session."""
    prefix, own_part = _split_name(path)
    found = {own_part: path}
    for other in sorted(path.parent.iterdir()):
        if other == path or other.name.startswith(".") or not other.name.lower().endswith(SIGNAL_SUFFIXES):
            continue
        other_prefix, part = _split_name(other)
        if other_prefix != prefix or part == own_part == WHOLE:
            continue
        if part in found:
            raise UserError(
                f"{found[part]} and {other.name} claim the same place in one session. Rename or remove one."
            )
        found[part] = other
    if not found.keys() & SIGNAL_PARTS:
        raise UserError(f"{path} has no sensor file beside it. Add one, such as {prefix}_limb.csv.")
    return {part: found[part] for part in (*SIGNAL_PARTS, BLOOD, CLOCKS) if part in found}


def one_per_session(paths: Iterable[Path]) -> list[Path]:
    """The file that stands for each session among `paths`."""
    return list(dict.fromkeys(next(iter(session_files(path).values())) for path in paths))


def _split_name(path: Path) -> tuple[str, str]:
    stem = stem_of(path).lower()
    if not (name := _NAME.fullmatch(stem)):
        return stem, WHOLE
    return name["prefix"] or "", HEART_RATE if name["part"].startswith("heart") else name["part"]
