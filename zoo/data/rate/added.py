"""Recordings from outside the data folder: more breathing, and signals that hold none."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from zoo.data.background import find_background, kind_of
from zoo.data.cache import cached_folder
from zoo.data.module import Simulator
from zoo.data.rate.references import RATE_COLUMN, RATES_ENDING, AnyReference
from zoo.data.recordings import BACKGROUND, Recording, find_recordings
from zoo.errors import UserError

ADDED, SIMULATED = "added", "simulated"
VALIDATED = 6  # one in so many simulated subjects; none is tested


def find_added(folders: Sequence[str], endings: Sequence[str]) -> list[Recording]:
    """Their subjects are divided as the data folder's are, and one of the same name is the same."""
    recordings = []
    for number, folder in enumerate(folders, 1):
        if not (root := Path(folder).expanduser()).is_dir():
            raise UserError(f"data.added: {root} is not a folder.")
        found = find_recordings(root, endings, AnyReference().endings)
        recordings += [replace(each, name=f"{ADDED}{number}/{each.name}") for each in found]
    return recordings


def find_simulated(simulator: Simulator | None, endings: Sequence[str]) -> list[Recording]:
    if simulator is None:
        return []
    found = find_recordings(cached_folder("simulated", [simulator], simulator.write), endings, [RATES_ENDING])
    validated = sorted({each.subject for each in found})[VALIDATED - 1 :: VALIDATED]
    return [
        replace(
            each,
            name=f"{SIMULATED}/{each.name}",
            subject=f"{SIMULATED}:{each.subject}",
            split="val" if each.subject in validated else "train",
        )
        for each in found
    ]


def find_sounds(folder: str | None, source_pattern: str | None) -> list[Recording]:
    return [replace(each, columns={RATE_COLUMN: "0"}) for each in find_background(folder, source_pattern)]


def origin_of(recording: Recording) -> str:
    """Of an added recording: `added1` for the first folder, `simulated` or `background`."""
    return recording.name.partition("/")[0]


def group_of(recording: Recording) -> str:
    """Of an added recording: its origin, and its kind of sound or its condition."""
    kind = kind_of(recording) if recording.condition == BACKGROUND else recording.condition
    return "/".join(filter(None, [origin_of(recording), kind]))
