"""Runs and bundles as each release wrote them, on simulated data. Migrate; never write these files again."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

import zoo as package
from tests.runs.support import blank_figures, history, snapshot  # noqa: F401
from tests.support import read_json, zoo
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.predictor import make_predictor


@pytest.fixture(params=[1, 2], ids="format_{}".format)
def stored(request, tmp_path, monkeypatch):
    """Works in a copy of one release's files, and gives the format of its bundles."""
    here = Path(__file__).parent
    monkeypatch.chdir(shutil.copytree(here / f"format_{request.param}", tmp_path / "stored"))
    shutil.copytree(here / "format_1/data", "data", dirs_exist_ok=True)
    return request.param


def assert_as_recorded(prediction, stem="take"):
    assert set(prediction.tables) == {path.suffixes[0][1:] for path in Path("expected").glob(f"{stem}.*.csv")}
    for name, table in prediction.tables.items():
        expected = pd.read_csv(f"expected/{stem}.{name}.csv")
        assert len(expected) >= 3
        pd.testing.assert_frame_equal(table, expected, check_dtype=False, atol=1e-3)


@pytest.mark.filterwarnings("error::zoo.errors.DataWarning")
def test_the_bundle_gives_the_same_predictions(stored):
    assert read_json(Path("bundle/bundle.json"))["format_version"] == stored
    assert_as_recorded(package.load("bundle").predict("data/p05/take.flac"))


def test_the_run_gives_the_same_predictions_and_scores(stored):
    run = TrainedRun.open("run")
    assert run.folder.record()["format_version"] == 1
    assert_as_recorded(make_predictor(run.spec, run.model.graph()).predict("data/p05/take.flac"))
    assert zoo("evaluate", "run=run", "out=scores") == 0
    recorded = {key: value for key, value in run.folder.metrics().items() if key.startswith("test/")}
    scores = read_json(Path("scores/metrics.json"))
    assert {key: scores[key] for key in recorded} == pytest.approx(recorded, abs=1e-3)
    assert zoo("compare", "run") == 0


@pytest.mark.parametrize("source", ["run", "bundle"])
def test_both_export_again(stored, source):
    assert zoo("export", f"run={source}", "out=again") == 0
    assert_as_recorded(package.load("again").predict("data/p05/take.flac"))


@pytest.mark.filterwarnings("error::zoo.errors.DataWarning")
@pytest.mark.parametrize("stored", [2], indirect=True)
def test_a_rate_model_keeps_its_calibration_and_counts_as_the_same_run(stored, capsys):
    assert zoo("export", "run=rate_run", "out=again") == 0
    for bundle in ("rate_bundle", "again"):
        assert_as_recorded(package.load(bundle).predict("beats/dog0/night_beats.csv"), "night")
    assert zoo(*command_of("rate_run"), "out=rate_run") == 0
    assert "had already finished" in capsys.readouterr().out


def test_the_bundle_fine_tunes(stored):
    assert zoo("train", "init=bundle", "data.root=data", "debug=fast", "logger=csv", "out=tuned") == 0
    old, new = (yaml.safe_load(Path(run, "config.yaml").read_text()) for run in ("run", "tuned"))
    assert new["model"]["encoder"] == old["model"]["encoder"]


def command_of(run):
    typed = read_json(Path(run, "run.json"))["overrides"]
    typed = {key: value for key, value in typed.items() if key != "out"} | {"logger": "csv"}
    return ["train", *(f"{key}={value}" for key, value in typed.items())]


def test_its_command_skips_the_finished_run(stored, capsys):
    before = snapshot(Path("run"))
    assert zoo(*command_of("run"), "out=run") == 0
    assert "had already finished" in capsys.readouterr().out
    assert snapshot(Path("run")) == before


def test_a_grid_finds_the_run_under_its_earlier_name(stored, capsys):
    folder = Path(shutil.copytree("run", "grid/job"))
    config = (folder / "config.yaml").read_text()
    (folder / "config.yaml").write_text(config.replace("root: data", f"root: {Path('data').absolute()}"))
    assert zoo(*command_of("run"), "-m", "fold=0", "out=grid") == 0
    assert "1 skipped" in capsys.readouterr().out


def test_its_command_resumes_the_cut_run_as_that_release_would_have(stored, capsys):
    assert zoo(*command_of("cut_run"), "out=cut_run") == 0
    assert re.findall(r"epoch (\d)/4", capsys.readouterr().out) == ["3", "4"]
    unbroken = pd.read_csv("expected/unbroken.metrics.csv")
    pd.testing.assert_frame_equal(history(Path("cut_run"))[unbroken.columns], unbroken, rtol=0.02)
