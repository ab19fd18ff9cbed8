"""What a data folder holds and all that is wrong with it, found in one pass that no problem stops."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from zoo.data.recordings import Recording, survey_recordings
from zoo.errors import DataWarning, UserError
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE
from zoo.runtime.outputs import is_prediction

MIN_SUBJECTS = 3  # one each for training, validation and test


@dataclass(frozen=True)
class Problem:
    level: str  # an error stops training or spoils its scores; a warning deserves a look
    message: str
    unreadable: bool = False  # A training may have other reading options, so it does not repeat these.


@dataclass
class Entry:
    """What was found in one recording."""

    recording: Recording
    duration_s: float = 0.0
    digest: str = ""  # of the samples, so that a copy in another format is still a copy
    events: Counter[str] = field(default_factory=Counter)
    channels: list[tuple[str, float, str]] = field(default_factory=list)  # name, rate and unit
    headers: list[str] = field(default_factory=list)  # the channels' names in the files
    has_label_file: bool = False  # an empty one means that there are no events

    @property
    def owner(self) -> str:
        return self.recording.subject or self.recording.split


@dataclass
class Survey:
    root: Path
    entries: list[Entry] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def error(self, message: str) -> None:
        self.problems.append(Problem("error", message))

    def warning(self, message: str) -> None:
        self.problems.append(Problem("warning", message))

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Turns what the readers raise or warn of into problems."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                yield
            except UserError as error:
                self.problems.append(Problem("error", str(error), unreadable=True))
            except OSError as error:
                self.error(f"{error.filename}: {error.strerror}.")
        for each in caught:
            if issubclass(each.category, DataWarning):
                self.warning(str(each.message))

    def find(self, endings: Collection[str], label_endings: Collection[str] = ()) -> list[Recording]:
        recordings: list[Recording] = []
        with self.noting():
            recordings, messages = survey_recordings(self.root, endings, label_endings)
            self.problems += [Problem("error", message) for message in messages]
        return recordings

    def note_unused(self, endings: Collection[str], used: Collection[Path], remedy: str) -> None:
        known, told = set(used), "\n".join(problem.message for problem in self.problems)
        for path in find_files(self.root, endings):
            if path in known or path.name.lower() == INDEX_FILE or is_prediction(path):
                continue
            if str(path) not in told:
                self.warning(f"{path} is not used. {remedy}")

    def compare_recordings(self) -> None:
        copies, splits = defaultdict(list), defaultdict(set)
        for entry in self.entries:
            copies[entry.digest].append(entry)
            splits[entry.recording.subject].add(entry.recording.split)
        for same in (same for digest, same in copies.items() if digest and len(same) > 1):
            names = " and ".join(entry.recording.name for entry in same)
            if len({entry.owner for entry in same}) > 1:
                self.error(
                    f"{names} are duplicates across subjects, which would leak into the test. Keep one."
                )
            else:
                self.warning(f"{names} are duplicates. Keep one.")
        for subject, parts in splits.items():
            if subject and len(parts := parts - {""}) > 1:
                self.error(
                    f"{subject} is in {' and '.join(sorted(parts))}. Give it one split in {INDEX_FILE}."
                )
        if "" in splits and "" in {e.recording.split for e in self.entries}:
            self.error(
                f"{self.root} mixes folders of subjects with train, val and test folders. Use one kind."
            )
        elif "" not in splits and 0 < len(splits) < MIN_SUBJECTS:
            self.warning(
                f"{self.root} has too few subjects to train on: "
                f"{len(splits)}, where {MIN_SUBJECTS} are needed."
            )

    def summary(self) -> dict[str, Any]:
        owners = defaultdict(list)
        for entry in self.entries:
            owners[entry.owner].append(entry)
        channels = Counter(channel for entry in self.entries for channel in entry.channels)
        problems = sorted(dict.fromkeys(self.problems), key=lambda problem: problem.level)
        return {
            "kind": "folder",
            "subjects": len({entry.recording.subject for entry in self.entries} - {""}),
            **_totals(self.entries),
            "proposed": sum(entry.recording.proposed for entry in self.entries),
            "channels": [
                {"name": name, "sample_rate": rate, "unit": unit, "recordings": count}
                for (name, rate, unit), count in sorted(channels.items())
            ],
            "by_subject": [{"subject": owner} | _totals(entries) for owner, entries in owners.items()],
            "problems": [{"level": problem.level, "message": problem.message} for problem in problems],
        }


def _totals(entries: Collection[Entry]) -> dict[str, Any]:
    return {
        "recordings": len(entries),
        "minutes": round(sum(entry.duration_s for entry in entries) / 60, 3),
        "events": dict(sum((entry.events for entry in entries), Counter[str]()).most_common()),
    }
