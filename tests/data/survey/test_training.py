import warnings

import numpy as np
import pandas as pd
import pytest

import zoo
from tests.bundles import breaths
from tests.support import train
from zoo.data.survey.inspection import inspect_path
from zoo.io.audio.files import write_audio
from zoo.io.channels import Reading
from zoo.io.files import write_text
from zoo.io.tables.files import write_table

LABELS = "0.5\t1.5\tinhale\n2\t3\texhale\n4.5\t5.5\tinhale\n6\t7\texhale\n"


@pytest.fixture
def folder(tmp_path):
    takes = {
        "train": (breaths(8), LABELS + "2.01\t3.01\texhale\n"),
        "training": (np.clip(20 * breaths(8), -1, 1), LABELS),
        "val": (breaths(8.1), "2\t3\texhale\n6\t7\texhale\n"),
        "test": (breaths(8.2), LABELS),
    }
    for name, (samples, labels) in takes.items():
        write_audio(tmp_path / "data" / name / "take.wav", samples, 8000)
        write_text(tmp_path / "data" / name / "take.txt", labels)
    rows = "".join(f"{name}/take.wav,p{at},{name}\n" for at, name in enumerate(takes))
    write_text(tmp_path / "data" / "recordings.csv", f"file,subject,split\n{rows}")
    write_text(tmp_path / "data" / "val" / "stray.txt", LABELS)
    return tmp_path / "data"


def assert_said_once(folder, count, *build):
    problems = [problem["message"] for problem in inspect_path(folder, (), Reading())["problems"]]
    assert len(problems) == count
    for _ in ("surveyed", "cached"):
        with warnings.catch_warnings(record=True, action="always") as caught:
            zoo.build(*build, f"data.root='{folder}'")
        said = [str(each.message) for each in caught]
        assert [said.count(problem) for problem in problems] == [1] * count


def test_audio_for_the_users_own_trainer_gets_the_surveys_warnings(folder):
    assert_said_once(folder, 3, "breath_tcn", "split=fixed")


def test_so_do_sensors(tmp_path):
    times_s = np.arange(1500) / 25
    for at in range(5):
        wave = np.sin(times_s * (6 + at / 10)).clip(-2, 0.5 if at == 0 else 2)
        write_table(tmp_path / f"p{at}" / "a_Signals.csv", pd.DataFrame({"time_s": times_s, "PLETH": wave}))
        write_table(tmp_path / f"p{at}" / "a_Breaths.csv", pd.DataFrame({"marks": np.arange(0, 7500, 500)}))
    assert_said_once(tmp_path, 1, "rate_tcn", "data=bidmc", "data.endings=[_Signals.csv]")


def test_a_threshold_that_could_not_be_fitted_is_not_called_swept(folder, tmp_path, capsys):
    run = train(tmp_path / "run", "breath_envelope", f"data.root='{folder}'", "split=fixed")
    sentence = "so its threshold was not fitted and stays at 0.5"
    assert f"The validation split has no 'inhale', {sentence}" in capsys.readouterr().err
    assert (run / "report.html").read_text().count(sentence) == 1
