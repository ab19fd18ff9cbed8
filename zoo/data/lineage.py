"""What a model and its ancestors learned from, as digests that give away no name and no path."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from zoo.data.cache import cached_array
from zoo.data.recordings import BACKGROUND, Recording
from zoo.data.splits import Split
from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_frames
from zoo.io.files import file_digest
from zoo.io.names import plain
from zoo.progress import track

DIGEST_LENGTH = 16  # hexadecimal digits: a million recordings on each side match by chance once in 10^7
BACKBONE = "backbone"
SEEN_SUBJECTS = "seen_subjects"
UNKNOWN_ANCESTORS = "unknown_ancestors"


@dataclass(frozen=True)
class Ancestor:
    name: str
    role: str  # init, teacher or backbone
    licence: str  # empty where none was set
    credit: str | None = None
    recordings: tuple[str, ...] | None = None  # None where that is not known


UNKNOWN_DATA = Ancestor("a training on unnamed data", "earlier training", "")


@dataclass(frozen=True)
class Exposure:
    """What a model and its ancestors know of the recordings that score it."""

    subjects: Sequence[str] = ()
    sounds: int = 0  # of the surroundings
    seen_by: Sequence[str] = ()
    unknown: Sequence[str] = ()  # the ancestors that do not say what they learned from

    @property
    def metrics(self) -> dict[str, float]:
        """A count of 0 would claim too much where an ancestor is unknown."""
        counted = {SEEN_SUBJECTS: len(self.subjects)} if self.subjects or not self.unknown else {}
        return {**counted, **({UNKNOWN_ANCESTORS: len(self.unknown)} if self.unknown else {})}

    def warn(self) -> None:
        for note in self.notes:
            warn(note)

    @property
    def notes(self) -> list[str]:
        notes, models = [], " and ".join(self.seen_by)
        if self.subjects:
            notes.append(
                f"{models} learned from {len(self.subjects)} of the test subjects, so the scores flatter: "
                f"{', '.join(self.subjects)}. Score other subjects, or use a model that has not met these, "
                "such as one of the same fold."
            )
        if self.sounds:
            notes.append(
                f"{models} learned from {self.sounds} of the test's background sounds, so false events may "
                "be too few. Give other sounds as data.background."
            )
        if self.unknown:
            notes.append(
                f"What {' and '.join(self.unknown)} learned from is unknown. If it was these subjects, "
                "the scores flatter."
            )
        return notes


@dataclass(frozen=True)
class Lineage:
    recordings: tuple[str, ...] | None = None  # None for a bundle from before lineage was kept
    ancestors: tuple[Ancestor, ...] = ()  # parents, their parents, and so on

    @classmethod
    def from_json(cls, stored: Mapping[str, Any] | None, source: Path) -> Self:
        def digests(entry: Mapping[str, Any]) -> tuple[str, ...] | None:
            return None if entry["recordings"] is None else tuple(map(str, entry["recordings"]))

        if stored is None:
            return cls()
        try:
            ancestors = [
                Ancestor(str(each["name"]), each["role"], str(each["licence"]), each["credit"], digests(each))
                for each in stored["ancestors"]
            ]
            return cls(digests(stored), tuple(ancestors))
        except (KeyError, TypeError) as error:
            raise UserError(
                f"{source} is damaged: its lineage cannot be read. Restore it from a copy."
            ) from error

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def including(self, recordings: Sequence[Recording]) -> Self:
        """Once the model has learned from these too."""
        digests = {digest for each in track(recordings, "Noting lineage") for digest in digests_of(each)}
        return replace(self, recordings=tuple(sorted(digests.union(self.recordings or ()))))

    def with_unknown_data(self) -> Self:
        """Once the model has learned from batches whose recordings nobody named."""
        return replace(self, recordings=None, ancestors=tuple(dict.fromkeys([*self.ancestors, UNKNOWN_DATA])))

    def joined(self, other: "Lineage") -> Self:
        known = [each.recordings for each in (self, other) if each.recordings is not None]
        return replace(
            self,
            recordings=tuple(sorted(set().union(*known))) if known else None,
            ancestors=tuple(dict.fromkeys([*self.ancestors, *other.ancestors])),
        )

    def handed_down(self, parent: Ancestor) -> list[Ancestor]:
        """The ancestors of a child of this model, which is described by `parent`."""
        return [replace(parent, recordings=self.recordings), *self.ancestors]

    def licence(self, own: str | None) -> str | None:
        """Weights keep the terms of their parents and their teachers. None if nobody has set any."""
        return all_terms(own, *(ancestor.licence for ancestor in self.ancestors))

    def has_learned_from(self, path: Path) -> bool:
        digest = file_digest(path)[:DIGEST_LENGTH]
        known = (self.recordings, *(ancestor.recordings for ancestor in self.ancestors))
        return any(digest in (recordings or ()) for recordings in known)

    def exposure(self, name: str, scored: Sequence[Recording], others: Sequence[Recording] = ()) -> Exposure:
        """Of the model called `name`. A subject is seen by any one recording, scored or among `others`."""
        subjects = {plain(recording.subject) for recording in scored} - {""}
        theirs = [*scored, *(recording for recording in others if plain(recording.subject) in subjects)]
        models = self.handed_down(Ancestor(name, "itself", ""))
        digests = {recording: digests_of(recording) for recording in track(theirs, "Checking lineage")}
        seen: dict[Recording, list[str]] = {}
        for model in models:
            known = set(model.recordings or ())
            for recording in theirs:
                if not known.isdisjoint(digests[recording]):
                    seen.setdefault(recording, []).append(model.name)
        names = {plain(r.subject or r.name): r.subject or r.name for r in seen if r.condition != BACKGROUND}
        return Exposure(
            subjects=sorted(names.values()),
            sounds=sum(recording.condition == BACKGROUND for recording in seen),
            seen_by=list(dict.fromkeys(model for each in seen.values() for model in each)),
            # A backbone comes from other kinds of data, and none says from which.
            unknown=[model.name for model in models if model.recordings is None and model.role != BACKBONE],
        )

    def exposure_of_test(self, split: Split) -> Exposure:
        return self.exposure("This model", split.test, split.withheld) if split.test else Exposure()


def all_terms(*licences: str | None) -> str | None:
    return (
        " AND ".join(dict.fromkeys(term for each in licences if each for term in each.split(" AND "))) or None
    )


def digests_of(recording: Recording) -> list[str]:
    """Of the file, and of a subject's samples too, which a new tag or a lossless format leaves alone."""
    digests, path = [file_digest(recording.path)], recording.path
    if path.name.lower().endswith(tuple(AUDIO_SUFFIXES)) and recording.condition != BACKGROUND:
        digests.append(cached_array("digests", [path], lambda: _digest_of_samples(path)).tobytes().hex())
    return [digest[:DIGEST_LENGTH] for digest in digests]


def _digest_of_samples(path: Path) -> np.ndarray:
    digest = hashlib.sha256()
    for frames in audio_frames(path):
        digest.update(np.round(np.clip(frames, -1, 1) * 2**15).astype("<i4").tobytes())
    return np.frombuffer(digest.digest(), np.uint8)
