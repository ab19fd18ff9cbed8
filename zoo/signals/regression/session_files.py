"""Which files make up a session.

A session is one table with all its channels, or several files in one folder whose names are a common
prefix and a part: `day1_sacrum.csv`, `day1_heart_rate.tcx`, `day1_blood.csv`. The prefix may be empty.
"""

import os
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from zoo.errors import UserError
from zoo.io.files import STRAY_BEGINNINGS, stem_of
from zoo.io.sensors.files import SIGNAL_SUFFIXES
from zoo.signals.regression.sensors import HEART_RATE, IMUS, SPEED

WHOLE, BLOOD, CLOCKS = "whole", "blood", "clocks"
SIGNAL_PARTS = (WHOLE, *IMUS, HEART_RATE, SPEED)
_NAME = re.compile(r"(?:(?P<prefix>.*?)[ _.-]+)?(?P<part>sacrum|limb|heart[ _-]?rate|speed|blood|clocks)")


def session_files(path: Path) -> dict[str, Path]:
    """The files of the session that `path` belongs to, by part. The first one stands for the session."""
    prefix, own_part = _split_name(path)
    found = {own_part: path}
    for part, name in _by_prefix(frozenset(os.listdir(path.parent))).get(prefix, []):  # noqa: PTH208
        other = path.with_name(name)
        if other == path or part == own_part == WHOLE:
            continue
        if part in found:
            raise UserError(
                f"{found[part]} and {other.name} claim the same place in one session. Rename or remove one."
            )
        found[part] = other
    if not found.keys() & SIGNAL_PARTS:
        raise UserError(f"{path} has no sensor file beside it. Add one, such as {prefix}_limb.csv.")
    return {part: found[part] for part in (*SIGNAL_PARTS, BLOOD, CLOCKS) if part in found}


def is_shared_blood(path: Path) -> bool:
    """A plain `blood.csv` serves every session in its folder that has no such file of its own."""
    return _split_name(path) == ("", BLOOD)


def blood_file_of(path: Path) -> Path | None:
    """The session's own, or else the one that its folder shares."""
    shared = dict(_by_prefix(frozenset(os.listdir(path.parent))).get("", [])).get(BLOOD)  # noqa: PTH208
    return session_files(path).get(BLOOD) or (path.with_name(shared) if shared else None)


def sessions_among(paths: Iterable[Path]) -> list[Path]:
    """The file that stands for each session that has a sensor's file among `paths`."""
    signals = (path for path in paths if _split_name(path)[1] in SIGNAL_PARTS)
    return list(dict.fromkeys(map(_first_of_session, signals)))


def _first_of_session(path: Path) -> Path:
    try:
        return next(iter(session_files(path).values()))
    except UserError:  # it is raised again when this session is read, and then costs no other
        return path


@lru_cache(maxsize=8)  # or a folder of many sessions would be sorted out again for each
def _by_prefix(names: frozenset[str]) -> dict[str, list[tuple[str, str]]]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for name in sorted(names):
        if name.lower().endswith(tuple(SIGNAL_SUFFIXES)) and not name.startswith(STRAY_BEGINNINGS):
            prefix, part = _split_name(Path(name))
            groups.setdefault(prefix, []).append((part, name))
    return groups


def _split_name(path: Path) -> tuple[str, str]:
    stem = stem_of(path).lower()
    if not (name := _NAME.fullmatch(stem)):
        return stem, WHOLE
    return name["prefix"] or "", HEART_RATE if name["part"].startswith("heart") else name["part"]
