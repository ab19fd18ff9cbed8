"""Dividing subjects into training, validation and test."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.files import file_digest
from zoo.io.index import INDEX_FILE
from zoo.io.names import plain

PARTS = ("train", "val", "test")


@dataclass(frozen=True)
class Split:
    """Cannot be built with one subject, or one file's content, on two sides."""

    train: Sequence[Recording]
    val: Sequence[Recording]
    test: Sequence[Recording]
    unmarked: Sequence[Recording] = ()  # with no true labels: trained on, and never scored
    withheld: Sequence[Recording] = ()  # the like of validation and test subjects, which nothing uses

    def __post_init__(self) -> None:
        for part in ("train", "val"):
            if not self[part]:
                raise UserError(f"The split leaves no {part} recordings. Add subjects, or check the split.")
        for first, second in combinations(PARTS, 2):
            others = set(map(plain, self.subjects(second)))
            if shared := [subject for subject in self.subjects(first) if plain(subject) in others]:
                raise UserError(
                    f"The split leaks: {', '.join(shared)} would be in both {first} and {second}. "
                    f"Give all of a subject's rows in {INDEX_FILE} the same split."
                )
            contents = {file_digest(recording.path): recording for recording in self[first]}
            for recording in self[second]:
                if twin := contents.get(file_digest(recording.path)):
                    raise UserError(
                        f"The split leaks: {twin.name} ({first}) and {recording.name} ({second}) "
                        "are the same file. Remove one."
                    )

    def __getitem__(self, part: str) -> Sequence[Recording]:
        return getattr(self, part)

    def subjects(self, part: str) -> list[str]:
        return sorted({recording.subject for recording in self[part] if recording.subject})

    def with_unmarked(self, recordings: Sequence[Recording]) -> "Split":
        """They train, unless they are a validation or test subject's, under whatever name, or say so."""
        scored = [*self.val, *self.test]
        contents = {file_digest(recording.path) for recording in scored}
        barred = [r for r in recordings if r.split in ("val", "test") or file_digest(r.path) in contents]
        subjects = {plain(recording.subject) for recording in (*scored, *barred)} - {""}
        withheld = dict.fromkeys([*barred, *(r for r in recordings if plain(r.subject) in subjects)])
        return replace(self, unmarked=[r for r in recordings if r not in withheld], withheld=list(withheld))

    @property
    def learned_from(self) -> list[Recording]:
        """Validation counts, since it picks the weights and sets the thresholds."""
        return [*self.train, *self.unmarked, *self.val]

    @property
    def by_subject(self) -> bool:
        return all(recording.subject for recording in self.train)


@dataclass(frozen=True, kw_only=True)
class Splitter(ABC):
    """Picks test subjects, then validation subjects from the rest. `seed` is apart from the run's seed."""

    fold: int = 0
    val_share: float = 0.15
    seed: int = 0

    @abstractmethod
    def test_subjects(self, subjects: list[str]) -> list[str]:
        """This fold's share of `subjects`, which come shuffled."""

    def __call__(self, recordings: Sequence[Recording], extras: Sequence[Recording] = ()) -> Split:
        """`extras` (background sounds, say) follow their subject, and do not affect where subjects go.

        One that states its part stays there in every fold, and is left out where that part has no subjects.
        """
        spellings = {plain(r.subject): r.subject for r in (*reversed(extras), *recordings)}
        extras = [replace(extra, subject=spellings[plain(extra.subject)]) for extra in extras]
        part_of = self._assign(recordings)
        parts = {part: [r for r in recordings if part_of(r) == part] for part in PARTS}
        known = {recording.subject: part_of(recording) for recording in recordings}
        known = {extra.subject: extra.split for extra in extras if extra.split} | known
        strangers = self._shuffled({extra.subject for extra in extras} - set(known))
        known |= self._divide(strangers, self._test_strangers(strangers) if parts["test"] else [])
        extras = [extra for extra in extras if not extra.split or parts[known[extra.subject]]]
        return Split(*(parts[part] + [e for e in extras if known[e.subject] == part] for part in PARTS))

    def _assign(self, recordings: Sequence[Recording]) -> Callable[[Recording], str]:
        if not all(recording.subject for recording in recordings):
            if stray := next((recording for recording in recordings if not recording.split), None):
                raise UserError(
                    f"{stray.name} lies outside the train, val and test folders. Move it into one."
                )
            return lambda recording: recording.split
        subjects = self._shuffled({recording.subject for recording in recordings})
        test = self.test_subjects(subjects)
        if len(subjects) - len(test) < 2:
            raise UserError(
                f"{len(subjects)} subjects are too few: training, validation and test each need their own."
            )
        parts = self._divide(subjects, test)
        return lambda recording: parts[recording.subject]

    def _divide(self, subjects: list[str], test: list[str]) -> dict[str, str]:
        rest = self._shuffled(set(subjects) - set(test), salt=f"val{self.fold}")
        val_count = min(max(1, round(self.val_share * len(rest))), max(0, len(rest) - 1))
        return (
            dict.fromkeys(rest, "train")
            | dict.fromkeys(rest[:val_count], "val")
            | dict.fromkeys(test, "test")
        )

    def _test_strangers(self, strangers: list[str]) -> list[str]:
        return strangers[self.fold % 5 :: 5] if len(strangers) > 2 else []

    def _shuffled(self, subjects: Iterable[str], salt: str = "") -> list[str]:
        # Sorting by a hash gives the same order under every version of Python and NumPy.
        return sorted(
            subjects, key=lambda name: hashlib.sha256(f"{self.seed}{salt}/{name}".encode()).digest()
        )

    def _check_fold(self, folds: int) -> None:
        if not isinstance(self.fold, int) or not 0 <= self.fold < folds:
            raise UserError(f"fold={self.fold} does not exist: this split has folds 0 to {folds - 1}.")


@dataclass(frozen=True, kw_only=True)
class KFold(Splitter):
    folds: int = 5

    def test_subjects(self, subjects: list[str]) -> list[str]:
        if self.folds > len(subjects):
            raise UserError(
                f"{len(subjects)} subjects cannot fill {self.folds} folds. "
                "Lower split.folds, or use split=leave_one_out."
            )
        self._check_fold(self.folds)
        return subjects[self.fold :: self.folds]

    def _test_strangers(self, strangers: list[str]) -> list[str]:
        return strangers[self.fold :: self.folds] if len(strangers) > 2 else []


@dataclass(frozen=True, kw_only=True)
class LeaveOneOut(Splitter):
    def test_subjects(self, subjects: list[str]) -> list[str]:
        self._check_fold(len(subjects))
        return [sorted(subjects)[self.fold]]


@dataclass(frozen=True, kw_only=True)
class NoTest(Splitter):
    """For a final model, once cross-validation has measured the recipe."""

    def test_subjects(self, subjects: list[str]) -> list[str]:
        return []


@dataclass(frozen=True, kw_only=True)
class Fixed(NoTest):
    """Follows the `split` column. Where it names no validation subjects, they are drawn from training."""

    def _assign(self, recordings: Sequence[Recording]) -> Callable[[Recording], str]:
        if blank := next((recording for recording in recordings if not recording.split), None):
            raise UserError(
                f"split=fixed, but {blank.name} has no split. Fill in that column of {INDEX_FILE}."
            )
        if any(recording.split == "val" for recording in recordings):
            return lambda recording: recording.split
        drawn = self._divide([r.subject for r in recordings if r.split == "train"], [])
        return lambda recording: drawn[recording.subject] if recording.split == "train" else recording.split
