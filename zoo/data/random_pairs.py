"""Folds that each test a random pair of subjects."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

from zoo.data.splits import Splitter


@dataclass(frozen=True, kw_only=True)
class RandomPairs(Splitter):
    """No pair comes twice, and the subjects that have been tested least come first."""

    folds: int = 14

    def test_subjects(self, subjects: list[str]) -> list[str]:
        by_name = {"/".join(pair): pair for pair in combinations(sorted(subjects), 2)}
        pairs = [by_name[name] for name in self._shuffled(by_name, salt="pairs")]
        if not pairs:
            return subjects
        self._check_fold(min(self.folds, len(pairs)))
        tested: Counter[str] = Counter()
        for _ in range(self.fold + 1):
            chosen = min(pairs, key=lambda pair: tested[pair[0]] + tested[pair[1]])
            pairs.remove(chosen)
            tested.update(chosen)
        return list(chosen)
