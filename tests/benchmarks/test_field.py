import shutil

import numpy as np
import pandas as pd
import pytest
import soundfile

from benchmarks.field.__main__ import main
from benchmarks.field.sounds import PACKAGES, SOURCES
from tests.bundles import LOUDNESS, breaths, write_bundle
from tests.support import zoo
from zoo.data.events.field.sounds import STAND_INS
from zoo.errors import DataWarning, UserError
from zoo.io.files import read_json

DIVISION = pd.read_csv(SOURCES)


def test_every_kind_has_validation_and_test_sources():
    assert DIVISION.source.is_unique
    for part in ("val", "test"):
        assert set(STAND_INS) <= set(DIVISION.kind[DIVISION.part == part])


def test_each_public_sound_has_one_part(real_data):
    own = DIVISION[~DIVISION.files.str.startswith(tuple(PACKAGES))]
    listed = [path for pattern in own.files for path in real_data.glob(pattern)]
    folders = ("background", "speech", "ambience", "cough_clips/rustle")
    present = [p for name in folders for p in (real_data / name).rglob("*") if p.suffix in (".ogg", ".flac")]
    assert sorted(listed) == sorted(present)
    clips = own[own.files.str.startswith("background")]
    assert clips.groupby(clips.source.str.rpartition("-")[2]).part.nunique().max() == 1


@pytest.fixture(scope="module")
def sounds(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("sounds"), np.random.default_rng(0)
    for part in ("val", "test"):
        for kind, make in STAND_INS.items():
            (folder / part / kind).mkdir(parents=True)
            audio = make(8000, rng)
            soundfile.write(folder / part / kind / "one.wav", audio / np.abs(audio).max(), 8000)
    return ["--sounds", str(folder)]


def test_a_bundle_is_scored_beside_the_metronome(sounds, tmp_path, capsys):
    beat = {"exhale": {"first_s": 0.0, "period_s": 2.0, "duration_s": 0.5}}
    bundle = str(write_bundle(tmp_path / "bundle", LOUDNESS.using("envelope", baseline=beat)))
    with pytest.raises(UserError, match="--people"):
        main([bundle, *sounds])
    (person := tmp_path / "people/anna").mkdir(parents=True)
    soundfile.write(person / "take.wav", breaths(), 8000)
    (person / "take.txt").write_text("".join(f"{n + 2}\t{n + 3}\texhale\n" for n in range(0, 16, 4)))
    command = [bundle, *sounds, "--people", str(person.parent), "--out", str(tmp_path / "out"), "--only"]
    with pytest.warns(DataWarning), pytest.raises(UserError, match="no condition 'hail'"):
        main([*command, "hail"])
    with pytest.warns(DataWarning, match="learned from is unknown"):
        main([*command, "tempo_2", "only_steps"])
    scores = read_json(tmp_path / "out/metrics.json")
    assert scores["val/field/tempo_2/exhale/f1"] == 1
    assert scores["val/baseline/field/tempo_2/exhale/f1"] == 0
    assert scores["val/baseline/field/only_steps/false_per_min"] == 30
    assert not any("/hard/" in key for key in scores)
    assert "1.00 (0.00)" in capsys.readouterr().out


def test_a_runs_scores_reach_zoo_compare(fast_run, sounds, tmp_path, capsys):
    run = shutil.copytree(fast_run("breath_envelope"), tmp_path / "run")
    before = read_json(run / "metrics.json")
    assert "test/device/calibration_error" in before
    assert "Quality in the field" in (run / "report.html").read_text()
    for part in ("val", "test"):
        main([str(tmp_path), *sounds, "--part", part, "--only", "hard"])
    after = read_json(run / "metrics.json")
    assert before.items() < after.items()
    assert zoo("compare", str(tmp_path), "--metric", "field/hard/exhale/f1") == 0
    row = pd.read_csv(tmp_path / "leaderboard.csv").iloc[0]
    keys = ("val/field", "test/field", "test/baseline/field")
    assert [row.val, row.test, row.baseline] == pytest.approx(
        [after[f"{k}/hard/exhale/f1"] for k in keys], abs=1e-3
    )
