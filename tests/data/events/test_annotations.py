import pytest

from zoo.data.events.annotations import read_events
from zoo.errors import DataWarning, UserError
from zoo.runtime.events.timeline.events import Event


@pytest.fixture
def events(tmp_path):
    def read(text, classes=("inhale", "exhale"), label_map=None, audio=None):
        (path := tmp_path / "labels.txt").write_text(text)
        return read_events(path, 10.0, classes, label_map or {}, audio and tmp_path / audio)

    return read


@pytest.mark.filterwarnings("error")
def test_spellings_renames_and_qualities(events):
    found = events(
        "1\t2\t In Hale\n3\t4\tOUT_2\n5\t5\tnote\n9\t10.1\texhale\n",
        label_map={"out": "Exhale", "note": None},
    )
    assert found == [Event(1, 2, "inhale"), Event(3, 4, "exhale", quality=2), Event(9, 10, "exhale")]


def test_a_label_without_text_belongs_to_the_only_class(events):
    assert events("1\t2\t\n", ["cough"]) == [Event(1, 2, "cough")]
    with pytest.warns(DataWarning, match="label_map"):
        assert events("1\t2\t\n") == []


def test_yolo_numbers_can_be_renamed(events):
    assert events("0 0.25 0.5 0.5 1\n", label_map={0: "exhale"}) == [Event(0, 5, "exhale")]


@pytest.mark.parametrize(
    ("text", "label_map", "message"),
    [
        ("1\t2\tinhale\n3\t4\tinhael\n", {}, "inhael"),
        ("1\t2\tinhale\n3\t4\tout\n", {"out": "exhael"}, "exhael"),
        ("1\t2\tinhale\n1\t2\tInhale\n", {}, "twice"),
        ("1\t2\tinhale\n1.1\t2.1\tin\n", {"in": "inhale"}, "overlap at 1.1 s.* counted once"),
        ("1\t2\tinhale\n10.1\t10.2\tinhale\n", {}, "1 of its labels lie just outside"),
    ],
)
def test_nothing_is_dropped_in_silence(events, text, label_map, message):
    with pytest.warns(DataWarning, match=message):
        assert events(text, label_map=label_map) == [Event(1, 2, "inhale")]


@pytest.mark.parametrize(
    ("span", "message"),
    [
        ("9\t12", "past the end"),
        ("500\t1500", "milliseconds"),
        ("2\t1", "ends before"),
        ("2\t2", "a point"),
        ("-3\t1", "before the recording"),
    ],
)
def test_misplaced_labels(events, span, message):
    with pytest.raises(UserError, match=message):
        events(f"{span}\tinhale\n")


def test_labels_that_overlap_a_little_both_stay(events):
    with pytest.warns(DataWarning, match=r"overlap at 1\.8 s"):
        assert len(events("1\t2\tinhale\n1.8\t3\tinhale\n")) == 2


def test_a_table_for_several_files_gives_each_its_own_rows(events):
    text = "filename\tonset\toffset\tevent_label\np1/a.wav\t1\t2\tinhale\np2\\A.wav\t3\t4\texhale\n"
    assert events(text, audio="p2/a.flac") == [Event(3, 4, "exhale")]
    with pytest.warns(DataWarning, match=r"no labels for b\.wav"):
        assert events(text, audio="p2/b.wav") == []
    with pytest.raises(UserError, match="2 audio files"):
        events(text)
