"""Predictions written among a user's recordings: they cost no work, and pass for nobody's."""

import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
import soundfile

import zoo as package
from tests.bundles import LOUDNESS, breaths, write_bundle
from tests.support import ROOT, zoo
from zoo.data.recordings import find_recordings
from zoo.errors import DataWarning
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.labels.files import LABEL_SUFFIXES
from zoo.runtime.outputs import is_proposal
from zoo.runtime.prediction import Prediction

CORRECTED = "0.500000\t1.500000\tinhale\n"


@pytest.fixture
def data(tmp_path):
    write_bundle(tmp_path / "model")
    for cycles, subject in enumerate("abc", start=2):
        (tmp_path / "data" / subject).mkdir(parents=True)
        soundfile.write(tmp_path / "data" / subject / "take.wav", breaths(4 * cycles), 8000)
    return tmp_path / "data"


def predict(data, *options):
    assert zoo("predict", data.with_name("model"), data, "--out", data, *options) == 0


def inspect(data, capsys):
    capsys.readouterr()
    assert zoo("inspect", data, "--json") == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("lost", [None, "take.summary.json", "take.events.csv"])
def test_a_corrected_track_is_kept_even_by_force(data, capsys, lost):
    predict(data)
    track = data / "a/take.labels.txt"
    proposed = track.read_text()
    track.write_text(CORRECTED)
    if lost:
        (data / "a" / lost).unlink()
    for _ in range(2):
        predict(data, "--force")
        assert capsys.readouterr().err.count("was kept") == 1
    assert track.read_text() == CORRECTED
    assert {path.name for path in data.glob("*/*.txt")} == {"take.labels.txt", "take.proposed.txt"}
    assert (data / "a/take.proposed.txt").read_text() == proposed

    (data / "a/take.proposed.txt").write_text(CORRECTED)
    predict(data, "--force")
    assert (data / "a/take.proposed.txt").read_text() == CORRECTED
    assert (data / "a/take.proposed-2.txt").read_text() == proposed


def test_a_correction_stays_one_when_a_later_model_agrees_with_it(data):
    predict(data)
    (data / "a/take.labels.txt").write_text("")
    for spec in (replace(LOUDNESS, thresholds={"inhale": 2, "exhale": 2}), LOUDNESS):
        write_bundle(data.with_name("model"), spec)
        predict(data)
        assert is_proposal(data / "b/take.labels.txt")
        assert bool((data / "b/take.labels.txt").read_text()) == (spec is LOUDNESS)
    assert (data / "a/take.labels.txt").read_text() == ""


def test_saving_from_python_replaces_its_own_track_and_no_other(data):
    model = package.load(data.with_name("model"))
    for subject in "ab":
        *_, track = model.predict(data / subject / "take.wav").save(data, "take")
    assert (track.name, track.read_text().count("exhale")) == ("take.labels.txt", 3)
    track.write_text(corrected := track.read_text().replace("exhale", "inhale", 1))
    with pytest.warns(DataWarning, match="take.proposed.txt"):
        model.predict(data / "c/take.wav").save(data, "take")
    assert track.read_text() == corrected


def test_a_track_of_the_first_release_is_known_as_a_proposal(tmp_path):
    shutil.copytree(ROOT / "tests/compatibility/format_1/run/predictions/p05", tmp_path / "p05")
    track = tmp_path / "p05/take.flac.labels.txt"
    assert is_proposal(track)
    track.write_text(track.read_text() + CORRECTED)
    assert not is_proposal(track)


@pytest.mark.parametrize("name", ["take.txt", "take_labels.txt", "take.labels.txt"])
def test_checked_labels_win_and_predictions_are_no_problem(data, capsys, name):
    (data / "a" / name).write_text(CORRECTED)
    predict(data)
    recordings = find_recordings(data, AUDIO_SUFFIXES, LABEL_SUFFIXES)
    assert recordings[0].labels.name == name
    assert [recording.proposed for recording in recordings] == [False, True, True]
    found = inspect(data, capsys)
    assert (found["problems"], found["proposed"]) == ([], 2)


def test_a_sensor_models_tables_are_no_recordings(tmp_path, capsys):
    rates = pd.DataFrame({"time_s": [0.0, 1], "rate_per_min": 12.0, "quality": 0.9, "accepted": True})
    for level, subject in enumerate("abc"):
        Prediction({"rate": rates}).save(tmp_path / subject, "night")
        pd.DataFrame({"time_s": range(9), "ppg": range(level, level + 9)}).to_csv(
            tmp_path / subject / "night.csv", index=False
        )
    found = inspect(tmp_path, capsys)
    assert (found["problems"], found["recordings"]) == ([], 3)
