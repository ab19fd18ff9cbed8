import shutil

import numpy as np
import pytest

from tests.support import read_json, refusal, train, zoo
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.io.audio.files import write_audio


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("evaluate")
    for seed, name in enumerate(("own", "other")):
        BreathingSimulator(subjects=5, takes=1, duration_s=12, rates_per_min=(20, 40), seed=seed).write(
            root / name
        )
    train(root / "run", "breath_envelope", f"data.root='{root}/own'")
    return root


def test_another_folder_is_scored_whole_with_frozen_thresholds(folders):
    spec = (folders / "run" / "spec.json").read_text()
    assert zoo("evaluate", f"run='{folders}/run'", f"data.root='{folders}/other'") == 0
    out = folders / "run" / "evaluation-other"
    assert len(list(out.glob("predictions/*/*.events.csv"))) == 5
    assert read_json(out / "metrics.json")["test/exhale/f1"] > 0.8
    assert (folders / "run" / "spec.json").read_text() == spec


def test_the_recordings_that_a_run_learned_from_are_refused(folders, capsys):
    assert "learned from 4" in refusal(
        capsys, "evaluate", f"run='{folders}/run'", f"data.root='{folders}/own'"
    )


def test_recordings_with_tags_alone_are_counted_as_left_out(folders, tmp_path, capsys):
    root = shutil.copytree(folders / "other", tmp_path / "tagged")
    (root / "sim00/take0.txt").unlink()
    rows = [f"sim0{number}/take0.wav,sim0{number},exhale" for number in range(5)]
    (root / "recordings.csv").write_text("\n".join(["file,subject,tags", *rows]))
    assert zoo("evaluate", f"run={folders}/run", f"data.root={root}", f"out={tmp_path}/out") == 0
    assert "Left out: 1 recordings" in capsys.readouterr().out


def test_a_data_key_needs_another_folder(folders, capsys):
    assert "data.root= too" in refusal(capsys, "evaluate", f"run={folders}/run", "+data.channel=0")


def test_scores_fall_with_the_snr(folders, tmp_path):
    write_audio(tmp_path / "noise" / "hiss.wav", np.random.default_rng(0).normal(0, 0.1, 30_000), 22_050)
    sweep = ("snr_db=[40,-25]", f"noise='{tmp_path}/noise'", "resample_to=8000")
    assert zoo("evaluate", f"run='{folders}/run'", *sweep, f"out='{tmp_path}/out'") == 0
    metrics = read_json(tmp_path / "out" / "metrics.json")
    assert metrics["test/snr_40_db/exhale/f1"] > 0.8 > 0.3 > metrics["test/snr_-25_db/exhale/f1"]
    assert metrics["test/copy_at_8000_hz/exhale/f1"] > 0.8
    assert "Robustness" in (tmp_path / "out" / "report.html").read_text()


def test_test_labels_have_no_say_in_the_thresholds(folders, tmp_path):
    BreathingSimulator(subjects=5, takes=1, duration_s=12, rates_per_min=(20, 40)).write(tmp_path / "data")
    for subject in read_json(folders / "run" / "split.json")["test"]["subjects"]:
        (tmp_path / "data" / subject / "take0.txt").write_text("1\t2\texhale\n")
    run = train(tmp_path / "run", "breath_envelope", f"data.root='{tmp_path}/data'")
    assert read_json(run / "spec.json") == read_json(folders / "run" / "spec.json")
    assert read_json(run / "metrics.json")["test/exhale/f1"] < 0.5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "run= is needed"),
        (("run=nowhere",), "is not a model"),
        (("RUN", "snr_db=[10]"), "noise=FOLDER"),
    ],
)
def test_mistakes_get_one_clear_error(folders, capsys, arguments, words):
    arguments = [argument.replace("RUN", f"run='{folders}/run'") for argument in arguments]
    assert words in refusal(capsys, "evaluate", *arguments)
