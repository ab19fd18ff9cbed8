"""Learning from tags, from unlabelled recordings and from a teacher."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.bundles import breaths, write_bundle
from tests.runs.support import CSV, blank_figures  # noqa: F401
from tests.support import refusal, train
from zoo.data.events import pseudo_labels
from zoo.data.events.module import AudioData
from zoo.data.events.teacher import pseudo_labelled_segments
from zoo.data.events.weak_labels import tags_of
from zoo.data.recordings import Recording
from zoo.data.splits import KFold
from zoo.errors import DataWarning, UserError
from zoo.io.audio.files import write_audio
from zoo.runtime.events.timeline.events import Event, overlap_s

RECORDING = Recording("p1/take.wav", Path("p1/take.wav"), "p1")
LONGEST_S = {"in": 1.0, "out": 1.0}
MARKS = "0.5\t1.5\tinhale\n2\t3\texhale\n"


def events_of(found):
    return [event for segment in found for event in segment.events]


def test_tags_rule_out_other_classes_and_call_for_their_own():
    sure, doubted = [Event(1, 2, "in")], [Event(3, 4, "out", 0.3), Event(6, 7, "out", 0.4)]
    found = pseudo_labelled_segments(RECORDING, 10, sure, doubted, {"out"}, LONGEST_S)
    assert events_of(found) == [doubted[1]]
    assert [(segment.start_s, segment.end_s) for segment in found] == [(0, 3), (4, 10)]


def test_a_tag_that_cannot_be_placed_teaches_nothing_unless_the_clip_is_the_event():
    assert pseudo_labelled_segments(RECORDING, 10, [], [], {"out"}, LONGEST_S) == []
    assert events_of(pseudo_labelled_segments(RECORDING, 0.4, [], [], {"out"}, LONGEST_S)) == [
        Event(0, 0.4, "out")
    ]


EVENTS = st.lists(
    st.builds(
        lambda at, span, label: Event(at, at + span, label),
        st.floats(0, 18),
        st.floats(0.1, 2),
        st.sampled_from(["in", "out"]),
    ),
    max_size=6,
)


@given(EVENTS, EVENTS)
def test_no_segment_calls_an_uncertain_event_silence_or_cuts_an_event(sure, doubted):
    found = pseudo_labelled_segments(RECORDING, 20, sure, doubted, None, LONGEST_S)
    for segment in found:
        stretch = Event(segment.start_s, segment.end_s, "")
        assert all(
            segment.start_s <= event.start_s and event.end_s <= segment.end_s for event in segment.events
        )
        for doubt in doubted:
            assert overlap_s(doubt, stretch) <= 0 or any(overlap_s(doubt, event) > 0 for event in sure)


@pytest.mark.parametrize(
    ("cell", "tags"),
    [
        ("", set()),
        ("?", None),
        ("Dry Cough", {"dry cough"}),
        ("bark; drycough", {"dry cough"}),
        ("a b", {"a", "b"}),
    ],
)
def test_tags_as_people_write_them(cell, tags):
    class_of = {"drycough": "dry cough", "a": "a", "b": "b", "bark": None}
    assert tags_of(Recording("x", Path("x"), "p", columns={"tags": cell}), class_of) == tags


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Five marked subjects. Each has an unlabelled take too, in capitals, and so has a stranger."""
    root = tmp_path_factory.mktemp("teaching")
    for index in range(6):
        write_audio(root / f"more/P{index}/take.wav", breaths(8 + index / 10), 8000)
    for index in range(5):
        write_audio(root / f"marked/p{index}/take.wav", breaths(3.5 + index / 10), 8000)
        (root / f"marked/p{index}/take.txt").write_text(MARKS)
    write_bundle(root / "teacher")
    return root


def divided(root, **options):
    settings = {"classes": ["inhale", "exhale"], "sample_rate": 8000, "clip_s": 4, "clips_per_epoch": 20}
    data = AudioData(root=str(root), simulator=None, batch_size=2, periodic=True, **settings | options)
    data.divide(KFold())
    return data


def test_a_teacher_labels_the_recordings_of_training_subjects_and_strangers_only(folders):
    data = divided(
        folders / "marked",
        unlabelled=str(folders / "more"),
        teacher=str(folders / "teacher"),
        pseudo_label_share=0.4,
    )
    scenes = data.dataset("train", 0)
    labelled = {
        each: chance
        for each, chance in zip(scenes.recordings, scenes.weights, strict=True)
        if not each.labels
    }
    assert {each.subject.lower() for each in labelled} == {*data.split.subjects("train"), "p5"}
    assert sum(labelled.values()) == pytest.approx(0.4)
    exhales = [event for event in data.load(next(iter(labelled))).events if event.label == "exhale"]
    assert [event.middle_s for event in exhales] == pytest.approx([2.5, 6.5], abs=0.1)
    assert data.fingerprint() != divided(folders / "marked").fingerprint()


def test_a_scored_recording_under_another_name_bars_that_subject(folders, tmp_path):
    shutil.copytree(folders / "more/P5", tmp_path / "alias")
    shutil.copy(divided(folders / "marked").split.test[0].path, tmp_path / "alias/copy.wav")
    assert not divided(folders / "marked", unlabelled=[str(tmp_path)]).split.unmarked


def test_a_teacher_alone_is_distilled_on_the_marked_recordings(folders):
    data = divided(folders / "marked", teacher=str(folders / "teacher"))
    labelled = [each for each in data.dataset("train", 0).recordings if not each.labels]
    assert {each.path for each in labelled} == {each.path for each in data.split.train}


def test_a_network_places_tags_itself_once_it_has_learned_a_little(folders, tmp_path, monkeypatch):
    root = shutil.copytree(folders / "marked", tmp_path / "data")
    shutil.copy(folders / "more/P5/take.wav", root / "tagged.wav")
    rows = [f"p{index}/take.wav,p{index}," for index in range(5)]
    (root / "recordings.csv").write_text("\n".join(["file,subject,tags", *rows, "tagged.wav,zoe,exhale"]))
    by_epoch, of_epoch = {}, pseudo_labels.PseudoLabeller.of_epoch
    monkeypatch.setattr(
        pseudo_labels.PseudoLabeller,
        "of_epoch",
        lambda self, epoch: by_epoch.setdefault(epoch, of_epoch(self, epoch)),
    )
    longer = ("trainer.max_epochs=3", "trainer.limit_train_batches=30", "model.lr=0.02")
    train(tmp_path / "run", "breath_tcn", *CSV, *longer, "augment=none", f"data.root='{root}'")
    assert by_epoch[0] == []
    assert {event.label for event in events_of(by_epoch[2])} == {"exhale"}
    assert any(abs(event.middle_s % 4 - 2.5) < 0.3 for event in events_of(by_epoch[2]))


def test_what_cannot_act_is_refused(folders, tmp_path, capsys):
    teacher = {"teacher": str(folders / "teacher")}
    with pytest.raises(UserError, match="but not 'snore'"):
        divided(folders / "marked", classes=["inhale", "exhale", "snore"], **teacher).dataset("train", 0)
    with pytest.raises(UserError, match="random scenes"):
        divided(folders / "marked", clips_per_epoch=None, **teacher)
    with pytest.raises(UserError, match="pseudo_label_share needs"):
        divided(folders / "marked", pseudo_label_share=0.5)
    with pytest.raises(UserError, match="checked labels"):
        divided(folders / "more", **teacher)
    with pytest.warns(DataWarning, match="are not read"):
        divided(folders / "marked", unlabelled=str(folders / "marked"))
    settings = (f"data.root='{folders}/marked'", f"data.unlabelled='{folders}/more'", f"out='{tmp_path}'")
    assert "Only networks" in refusal(capsys, "train", "experiment=breath_envelope", "logger=csv", *settings)


def test_negatives_follow_their_subject_whatever_its_case(folders):
    split = divided(folders / "marked", negatives=[f"{folders}/more/*/take.wav"]).split
    tested = split.test[0].subject
    assert f"negative/{tested.upper()}/take.wav" in [each.name for each in split.test]


def test_the_released_names_of_the_settings_and_methods_work(folders):
    data = divided(folders / "marked", teacher=str(folders / "teacher"), taught_share=0.4, hearings=2)
    assert (data.pseudo_label_share, data.dataset("train", 0).echo_factor, data.is_taught) == (0.4, 2, True)
    assert data.take(data.split.train[0]) is data.load(data.split.train[0])
