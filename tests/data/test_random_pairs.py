import pytest

from zoo.data.random_pairs import RandomPairs
from zoo.errors import UserError

HORSES = [f"horse{number}" for number in range(21)]


def test_fourteen_different_pairs_test_every_horse():
    pairs = [tuple(RandomPairs(fold=fold).test_subjects(HORSES)) for fold in range(14)]
    assert len(set(pairs)) == 14
    assert {horse for first, second in pairs for horse in (first, second)} == set(HORSES)
    assert RandomPairs(seed=1).test_subjects(HORSES) != list(pairs[0])


def test_there_are_no_more_folds_than_pairs():
    with pytest.raises(UserError, match="folds 0 to 5"):
        RandomPairs(fold=6).test_subjects(HORSES[:4])
