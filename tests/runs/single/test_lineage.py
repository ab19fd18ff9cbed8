"""Scores say so when an ancestor of the model has learned from the subjects that are scored."""

import json
import pickle
import shutil

import lightning
import pandas as pd
import pytest
import soundfile
import torch

import zoo as package
from tests.bundles import exported
from tests.runs.support import CSV, blank_figures  # noqa: F401
from tests.support import read_json, refusal, train, zoo
from zoo.data.simulators.breathing import BreathingSimulator

QUICK = (*CSV, "trainer.max_epochs=1", "trainer.limit_train_batches=2")


@pytest.fixture(scope="module")
def parent(tmp_path_factory):
    """A bundle of fold 0, away from its run, with `data` beside it."""
    root = tmp_path_factory.mktemp("lineage")
    BreathingSimulator(subjects=5, takes=1, duration_s=6, rates_per_min=(30, 40)).write(root / "data")
    run = train(root / "run", "breath_tcn", *QUICK, f"data.root='{root}/data'", "data.credit=Lab")
    return exported(run)


def child(parent, out, *settings):
    return train(out, "breath_tcn", *QUICK, f"data.root='{parent.parent}/data'", *settings)


def changed(bundle, folder, **changes):
    shutil.copytree(bundle, folder)
    manifest = read_json(folder / "bundle.json") | changes
    (folder / "bundle.json").write_text(json.dumps({k: v for k, v in manifest.items() if v is not None}))
    return folder


def test_a_parent_of_another_fold_is_named_before_training_and_beside_every_score(parent, tmp_path, capsys):
    child(parent, tmp_path / "grid/same", f"init='{parent}'")
    assert "flatter" not in capsys.readouterr().err
    run = child(parent, tmp_path / "grid/other", f"init='{parent}'", "fold=2")
    (subject,) = read_json(run / "split.json")["test"]["subjects"]
    assert f"flatter: {subject}." in capsys.readouterr().err
    assert read_json(tmp_path / "grid/same/metrics.json")["test/seen_subjects"] == 0
    assert read_json(run / "metrics.json")["test/seen_subjects"] == 1
    assert f"flatter: {subject}." in (run / "report.html").read_text()

    assert zoo("compare", tmp_path / "grid") == 0
    assert "Those scores flatter" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "grid/leaderboard.csv").seen_subjects.tolist() == [1]

    assert zoo("export", f"run='{run}'", "torchscript=false", "quantize=int8", "max_loss=inf") == 0
    card = (run / "bundle/MODEL_CARD.md").read_text()
    assert "had learned from 1 of the test subjects" in card
    assert "had no part in training" not in card
    assert subject not in card + (run / "bundle/bundle.json").read_text()


def test_a_teachers_licence_credit_and_recordings_reach_its_grandchildren(parent, tmp_path):
    teacher = changed(parent, tmp_path / "teacher", name="elder", licence="AGPL-3.0-only")
    student = train(tmp_path / "student", "breath_tcn", *QUICK, f"data.teacher='{teacher}'")
    shutil.rmtree(teacher)
    run = child(parent, tmp_path / "run", f"init='{exported(student)}'", "fold=2")
    assert read_json(run / "metrics.json")["test/seen_subjects"] == 1
    assert zoo("export", f"run='{run}'", "torchscript=false") == 0
    assert read_json(run / "bundle/bundle.json")["licence"] == "AGPL-3.0-only"
    assert "| elder | teacher | AGPL-3.0-only | Lab |" in (run / "bundle/MODEL_CARD.md").read_text()


def test_a_bundle_knows_its_subjects_under_other_names_and_formats(parent, tmp_path, capsys):
    for index, take in enumerate(sorted(parent.parent.glob("data/*/*.wav"))):
        (folder := tmp_path / f"copy/person{index}").mkdir(parents=True)
        soundfile.write(folder / "a.flac", *soundfile.read(take, dtype="int32"), subtype="PCM_24")
        shutil.copy(take.with_suffix(".txt"), folder / "a.txt")
    assert zoo("evaluate", f"run='{parent}'", f"data.root='{tmp_path}/copy'", f"out='{tmp_path}/out'") == 0
    assert "learned from 4 of the test subjects" in capsys.readouterr().err
    assert read_json(tmp_path / "out/metrics.json")["test/seen_subjects"] == 4


def test_a_bundle_scores_as_its_run_does(parent, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tested,) = read_json(parent.parent / "run/split.json")["test"]["subjects"]
    shutil.copytree(parent.parent / "data" / tested, tmp_path / "own" / tested)
    assert zoo("evaluate", f"run='{parent}'", "data.root=own") == 0
    expected = {
        k: v
        for k, v in read_json(parent.parent / "run/metrics.json").items()
        if k.startswith("test/") and "/condition/" not in k
    }
    scores = read_json(tmp_path / "runs/evaluation-breath_tcn-own/metrics.json")
    assert scores == pytest.approx(expected, abs=1e-3)
    assert "data.root=" in refusal(capsys, "evaluate", f"run='{parent}'")


def test_an_older_bundles_lineage_is_unknown_and_not_clean(parent, tmp_path, capsys):
    older = changed(parent, tmp_path / "older", lineage=None)
    run = child(parent, tmp_path / "run", f"init='{older}'", "fold=2")
    assert "learned from is unknown" in capsys.readouterr().err
    assert "test/seen_subjects" not in read_json(run / "metrics.json")
    assert "does not say what it learned from" in (exported(run) / "MODEL_CARD.md").read_text()


def test_an_older_run_gets_its_lineage_from_its_split(parent, tmp_path):
    run = shutil.copytree(parent.parent / "run", tmp_path / "run")
    (run / "lineage.json").unlink()
    assert read_json(exported(run) / "bundle.json")["lineage"] == read_json(parent / "bundle.json")["lineage"]


def test_a_trainer_of_ones_own_is_warned_and_its_checkpoint_remembers(parent, tmp_path):
    with pytest.warns(UserWarning, match="scores flatter"):
        model, data = package.build(None, f"init='{parent}'", f"data.root='{parent.parent}/data'", "fold=2")
    trainer = lightning.Trainer(
        max_steps=1, logger=False, enable_checkpointing=False, enable_progress_bar=False
    )
    trainer.fit(model, data)
    assert trainer.test(model, data, verbose=False)[0]["test/seen_subjects"] == 1
    trainer.save_checkpoint(tmp_path / "own.ckpt")
    assert zoo("export", f"run='{tmp_path}/own.ckpt'", "torchscript=false", f"out='{tmp_path}/bundle'") == 0
    assert read_json(tmp_path / "bundle/bundle.json")["metrics"]["test/seen_subjects"] == 1


def test_two_processes_follow_a_teacher_with_the_body_held_and_then_freed(parent, tmp_path):
    taught = (f"init='{parent}'", f"data.teacher='{parent}'", f"data.root='{parent.parent}/data'")
    start, data = package.build(None, *taught)
    assert pickle.loads(pickle.dumps(data.dataset("train", 0)))[0].duration_s == 2.56
    ddp = ("trainer=ddp", "trainer.max_epochs=2", "model.freeze_body_epochs=1")
    run = train(tmp_path / "run", "breath_tcn", *QUICK, *taught, *ddp)
    weights = torch.load(run / "best.ckpt", weights_only=True)["state_dict"]
    counters = [name for name in weights if name.endswith("num_batches_tracked")]
    assert {int(weights[name] - start.state_dict()[name]) for name in counters} == {2}  # of the four steps
