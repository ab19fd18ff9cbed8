import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.data.recordings import Recording
from zoo.data.splits import PARTS, Fixed, KFold, LeaveOneOut
from zoo.errors import UserError


@pytest.fixture(scope="module")
def take(tmp_path_factory):
    folder = tmp_path_factory.mktemp("takes")

    def make(subject, number=0, split="", content=None):
        path = folder / f"{subject}-{number}-{content}.wav"
        path.write_text(content or path.name)
        return Recording(path.name, path, subject, split=split)

    return make


@given(st.integers(5, 20), st.integers(2, 5), st.integers(0, 99))
def test_folds_test_each_subject_once_and_keep_the_parts_apart(take, subjects, folds, seed):
    recordings = [take(f"s{subject}", number) for subject in range(subjects) for number in range(2)]
    extras = [take(f"s{subject}", 9) for subject in range(0, subjects, 2)] + [take(f"x{n}") for n in range(7)]
    tested = []
    for fold in range(folds):
        splitter = KFold(folds=folds, fold=fold, seed=seed)
        split = splitter(recordings, extras)
        assert sorted(name for part in PARTS for name in split.subjects(part)) == sorted(
            {recording.subject for recording in recordings + extras}
        )
        assert [r for r in split.test if r in recordings] == splitter(recordings).test
        tested += split.test
    assert sorted(r.name for r in tested) == sorted(r.name for r in recordings + extras)


def test_leave_one_out_goes_through_the_alphabet(take):
    recordings = [take(subject) for subject in "dcab"]
    assert [LeaveOneOut(fold=fold)(recordings).subjects("test") for fold in range(4)] == [[s] for s in "abcd"]
    with pytest.raises(UserError, match="folds 0 to 3"):
        LeaveOneOut(fold=4)(recordings)


def test_a_fixed_split_draws_validation_from_training(take):
    split = Fixed()([take("a", split="train"), take("b", split="train"), take("c", split="test")])
    assert split.subjects("test") == ["c"]
    assert sorted(split.subjects("train") + split.subjects("val")) == ["a", "b"]


def test_a_subject_on_two_sides_is_refused(take):
    with pytest.raises(UserError, match="leaks: a would be in both train and test"):
        Fixed()([take("a", 0, "train"), take("b", 0, "val"), take("a", 1, "test")])


def test_one_file_under_two_subjects_is_refused(take):
    with pytest.raises(UserError, match="are the same file"):
        Fixed()([take("a", 0, "train", "twin"), take("b", 0, "val"), take("c", 0, "test", "twin")])
