import unicodedata

import pytest

from zoo.data.recordings import find_recordings, survey_recordings
from zoo.errors import DataWarning, UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.labels.files import LABEL_SUFFIXES


def folder(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    return root


def found(root, endings=AUDIO_SUFFIXES, label_endings=LABEL_SUFFIXES):
    return [
        (r.name, r.subject, r.split, r.labels and r.labels.relative_to(root).as_posix())
        for r in find_recordings(root, endings, label_endings)
    ]


def test_labels_pair_by_name_and_stray_files_do_no_harm(tmp_path):
    strays = [".DS_Store", "p1/._a.wav", "__MACOSX/p1/a.wav", "p1/~$a.xlsx"]
    folder(tmp_path, "p1/a.WAV", "p1/A.txt", "p2/x/b.1.flac", "p2/x/b.1.Table.1.selections.txt", *strays)
    (tmp_path / "p1" / "loop").symlink_to(tmp_path)
    assert found(tmp_path) == [
        ("p1/a.WAV", "p1", "", "p1/A.txt"),
        ("p2/x/b.1.flac", "p2", "", "p2/x/b.1.Table.1.selections.txt"),
    ]


def test_two_label_files_are_reported(tmp_path):
    with pytest.warns(DataWarning, match=r"a\.txt was read, and a\.csv was not"):
        found(folder(tmp_path, "p1/a.wav", "p1/a.csv", "p1/a.txt"))


@pytest.mark.parametrize(
    ("audio", "labels", "subject", "split"),
    [
        ("images/train/a.wav", "labels/train/a.txt", "", "train"),
        ("Valid/Images/a.wav", "Valid/Labels/a.txt", "", "val"),
        ("test/a.wav", "test/a.txt", "", "test"),
        ("audio/p1/a.wav", "labels/p1/a.txt", "p1", ""),
    ],
)
def test_layouts(tmp_path, audio, labels, subject, split):
    assert found(folder(tmp_path, audio, labels)) == [(audio, subject, split, labels)]


def test_a_reference_is_no_recording(tmp_path):
    folder(tmp_path, "d/a.csv", "d/a_Breaths.csv")
    assert found(tmp_path, [".csv"], ["_breaths.csv"]) == [("d/a.csv", "d", "", "d/a_Breaths.csv")]


def test_a_wfdb_header_brings_its_samples(tmp_path):
    (recording,) = find_recordings(folder(tmp_path, "p/r.hea", "p/r.dat"), [".hea"])
    assert recording.companions == (tmp_path / "p" / "r.dat",)


def test_an_index_from_a_spreadsheet_on_another_system(tmp_path):
    on_disk = unicodedata.normalize("NFD", "sub/Zoë.wav")
    folder(tmp_path, on_disk, "b.wav", "all.tsv")
    text = (
        "Study 1\n\n File ;Subject ID;Split;Labels\nSub\\zoë.wav;007;Training;all.tsv\n;;;\nb.wav;NA;TEST;\n"
    )
    (tmp_path / "Recordings.CSV").write_text(text, "utf-16")
    assert found(tmp_path) == [(on_disk, "007", "train", "all.tsv"), ("b.wav", "NA", "test", None)]


def test_two_spellings_are_one_subject(tmp_path):
    (folder(tmp_path, "a.wav", "b.wav") / "recordings.csv").write_text(
        "file,subject\na.wav,P01\nb.wav,p 01\n"
    )
    with pytest.warns(DataWarning, match="one subject"):
        assert {row[1] for row in found(tmp_path)} == {"P01"}


def test_every_wrong_row_is_named(tmp_path):
    text = "file,subject,split\na.wav,p1,\n\n./A.wav,p2,\ngone.wav,p3,\nb.wav,,\nb.wav,p4,later\n"
    (folder(tmp_path, "a.wav", "b.wav") / "recordings.csv").write_text(text)
    recordings, problems = survey_recordings(tmp_path, AUDIO_SUFFIXES)
    assert [recording.name for recording in recordings] == ["a.wav"]
    expected = [
        "line 4: a.wav is listed twice",
        "line 5: gone.wav does not",
        "line 6: fill in",
        "line 7: split",
    ]
    assert all(words in problem for words, problem in zip(expected, problems, strict=True))
    with pytest.raises(UserError, match="lists 3 more"):
        found(tmp_path)
