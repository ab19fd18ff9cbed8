"""The real client, online, against a stand-in server on loopback."""

import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import soundfile
import wandb
from safetensors.numpy import load_file

import zoo as package
from tests.remote.servers import wandb_online
from tests.runs.support import TINY, blank_figures, history, logged_to_wandb  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.errors import DataWarning, UserError
from zoo.remote import resolve
from zoo.runs.single.trained import TrainedRun
from zoo.runs.tracking import wandb_run

PROJECT = "wandb://team/vitalzoo"
BRIEF = (*TINY, "trainer.max_epochs=1", "trainer.limit_train_batches=1", "logger.artifacts=false")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with wandb_online(tmp_path_factory.mktemp("home")) as server:
        yield server


@pytest.fixture(autouse=True)
def elsewhere(server, tmp_path, monkeypatch):
    """Each test is another machine: it has an empty folder, and asks the server anew."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(resolve, "ALIAS_KEPT_S", 0)
    yield
    server.refusal = None


@pytest.fixture(scope="module")
def grid(server, tmp_path_factory):
    """Two jobs, with artifacts and sound."""
    out = tmp_path_factory.mktemp("online") / "widths"
    assert zoo("train", "-m", *TINY, "model.width=8,16", "logger.audio=3", f"out={out}") == 0
    assert server.unanswered == set()
    return out


@pytest.fixture(scope="module")
def run(grid):
    return grid / "model.width-16"


def address(kind, run, alias="latest"):
    return f"{PROJECT}/{kind}-{read_json(run / 'run.json')['id']}:{alias}"


def logged(server, run, kind):
    (artifact,) = (
        each for each in server.runs[read_json(run / "run.json")["id"]].logged if each.kind == kind
    )
    return artifact


def used_by(server, run):
    return {each.kind: each for each in server.runs[read_json(Path(run, "run.json"))["id"]].used}


def a_recording(run):
    return TrainedRun.open(run).own_data().split.test[0].path


def test_curves_and_scores_arrive(server, run):
    stored, metrics = server.run_named(run.name), read_json(run / "metrics.json")
    assert stored.state == "finished"
    assert [row["val/loss"] for row in stored.history if "val/loss" in row] == history(run)[
        "val/loss"
    ].tolist()
    assert {key: stored.summary[key] for key in metrics} == metrics


def test_a_filter_with_dots_finds_a_setting(server, grid):
    found = wandb.Api().runs("team/vitalzoo", {"config.model.width": 8, "config.choices.frontend": "static"})
    assert [run.name for run in found] == ["model.width-8"]


def test_the_data_is_one_list_of_digests_for_all_jobs(server, grid, run):
    first, second = (used_by(server, job)["dataset"] for job in sorted(grid.glob("model*")))
    assert first is second
    ((name, content),) = server.files_of(first).items()
    recordings = [d for part in read_json(run / "split.json").values() for d in part["recordings"].values()]
    assert name == "sha256.txt"
    assert len(recordings) >= 5
    assert set(recordings) < set(content.decode().split())  # and those of the labels
    assert {len(line) for line in content.splitlines()} == {64}
    assert a_recording(run).read_bytes() not in server.files.values()


@pytest.mark.parametrize("kind", ["model", "bundle"])
def test_a_model_carries_its_scores_and_its_cost(server, run, kind):
    metadata, metrics = logged(server, run, kind).metadata, read_json(run / "metrics.json")
    for key in ("val/exhale/f1", "test/exhale/f1", "cost/parameters", "cost/macs_per_s"):
        assert metadata[key] == metrics[key]
    assert metadata["scores"]["test/baseline/exhale/f1"] == metrics["test/baseline/exhale/f1"]


def test_the_predictions_stand_beside_the_truth_with_the_sound_that_was_asked_for(server, run):
    files = server.files_of(logged(server, run, "run_table"))
    table = json.loads(files["predictions.table.json"])
    rows = pd.DataFrame(table["data"], columns=table["columns"])
    truth = [
        label
        for each in TrainedRun.open(run).own_data().split.test
        for label in package.read_labels(each.labels)
    ]
    assert sorted(rows["true_start_s"].dropna().unique()) == pytest.approx(
        sorted({label.start_s for label in truth})
    )
    assert (rows["label"] == rows["true_label"]).any()
    clips = [soundfile.read(io.BytesIO(files[cell["path"]])) for cell in rows["audio"].dropna()]
    assert len(clips) == 3
    assert all(0.5 < len(samples) / rate <= 10 and samples.std() > 0 for samples, rate in clips)


@pytest.mark.parametrize("kind", ["model", "bundle"])
def test_an_address_predicts_as_the_folder_does(server, run, kind):
    assert zoo("predict", address(kind, run), a_recording(run), "--out", "fetched") == 0
    expected = package.load(run).predict(a_recording(run)).to_dataframe()
    assert len(expected) > 0
    pd.testing.assert_frame_equal(pd.read_csv(next(Path("fetched").rglob("*.events.csv"))), expected)


def test_a_stored_run_is_evaluated_and_exported_outside_the_cache(server, run, capsys):
    assert zoo("evaluate", f"run={address('model', run)}") == 0
    (scores,) = Path("runs").glob("evaluation-*/metrics.json")
    assert read_json(scores)["test/exhale/f1"] == read_json(run / "metrics.json")["test/exhale/f1"]
    assert "out=" in refusal(capsys, "export", f"run={address('model', run)}")
    assert zoo("export", f"run={address('model', run)}", "torchscript=false", "out=again") == 0
    assert Path("again/model.safetensors").read_bytes() == (run / "bundle/model.safetensors").read_bytes()


@pytest.mark.parametrize("by_address", [True, False], ids=["address", "folder"])
def test_a_child_starts_from_its_parent_and_says_so(server, run, by_address):
    parent = address("bundle", run) if by_address else run
    assert zoo("train", f"init={parent}", *BRIEF, "model.lr=1e-9", "out=child") == 0
    assert used_by(server, "child")["bundle"] is logged(server, run, "bundle")
    weights = load_file(run / "bundle/model.safetensors")
    name, learned = list(TrainedRun.open("child").model.named_parameters())[-1]
    assert learned.detach().numpy() == pytest.approx(weights[name], abs=1e-6)


def test_a_download_is_cached_checked_and_there_without_the_server(server, run, tmp_path, monkeypatch):
    monkeypatch.setenv("ZOO_CACHE", str(tmp_path / "cache"))
    bundle = logged(server, run, "bundle")
    place = next(
        path for path, content in server.files.items() if content == server.files_of(bundle)["bundle.json"]
    )
    with monkeypatch.context() as patch:
        patch.setitem(server.files, place, server.files[place][::-1])
        with pytest.raises(UserError, match=r"mismatch.*bundle\.json"):
            package.load(address("bundle", run))
    wandb.teardown()
    folder = resolve.local_path(address("bundle", run))
    assert "WANDB_SERVICE" not in os.environ  # which a launcher would hand to its jobs
    (folder / "model.onnx").write_bytes(b"damaged in the cache")
    assert package.load(address("bundle", run)).spec == package.load(run).spec

    server.requests.clear()
    package.load(address("bundle", run, "v0"))
    assert server.requests == []
    package.load(address("bundle", run))
    assert {path for _, path in server.requests} == {"/graphql"}
    server.refusal = 401
    with pytest.warns(DataWarning, match="401.*:v0 that was downloaded earlier"):
        package.load(address("bundle", run))


def test_a_moved_alias_gives_the_new_version(grid):
    for version, job in enumerate(sorted(grid.glob("model*"))):
        with wandb.init(project="vitalzoo", name=f"release {version}", reinit="create_new") as release:
            release.log_artifact(str(job / "bundle"), "shipped", "bundle")
        fetched = resolve.local_path(f"{PROJECT}/shipped")
        assert (fetched / "model.onnx").read_bytes() == (job / "bundle/model.onnx").read_bytes()
        assert resolve.fixed_address(f"{PROJECT}/shipped") == f"{PROJECT}/shipped:v{version}"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (f"{PROJECT}/absent:v3", "absent:v3' not found"),
        (f"{PROJECT}/data-simulated", "not one bundle, run or checkpoint: it holds sha256.txt"),
        (PROJECT, "Write wandb://entity/project/name:alias"),
    ],
)
def test_a_wrong_address_gets_one_message(grid, capsys, name, words):
    assert words in refusal(capsys, "predict", name, "take.wav")


def test_a_group_compares_as_its_folders_do(server, grid, capsys):
    foreign = wandb.init(project="vitalzoo", group="widths", name="foreign", reinit="create_new")
    foreign.finish()
    assert zoo("compare", grid, "--out", "local") == 0
    capsys.readouterr()
    assert zoo("compare", f"{PROJECT}/widths") == 0
    printed = capsys.readouterr().out
    ours, theirs = (pd.read_csv(f"{folder}/leaderboard.csv") for folder in ("local", "runs/widths"))
    assert sorted(theirs["model.width"]) == [8, 16]
    pd.testing.assert_frame_equal(theirs, ours)
    assert f"zoo export run={PROJECT}/model-" in printed
    assert "another program logged them: foreign" in printed
    assert (
        f"/team/vitalzoo/runs/{server.run_named('model.width-8').id}"
        in Path("runs/widths/comparison.html").read_text()
    )
    assert "holds no finished run" in refusal(capsys, "compare", f"{PROJECT}/absent")


@pytest.mark.parametrize("status", [401, 503])
def test_after_a_refusal_it_logs_offline_and_can_sync_later(server, run, status, monkeypatch, capsys):
    monkeypatch.setattr(wandb_run, "CONNECT_TIMEOUT_S", 2 if status == 503 else 60)
    parent = shutil.copytree(run / "bundle", "parent")
    server.refusal = status
    assert zoo("train", f"init={parent}", *BRIEF, "out=cut-off") == 0
    (warning,) = (line for line in capsys.readouterr().err.splitlines() if "W&B could not" in line)
    assert "so it logs offline" in warning
    assert (len(logged_to_wandb(Path("cut-off")).epochs), logged_to_wandb(Path("cut-off")).exit_codes) == (
        1,
        [0],
    )
    if status == 401:
        server.refusal = None
        sync = [sys.executable, "-m", "wandb", "sync", *Path("cut-off/wandb").glob("offline-run-*")]
        subprocess.run(sync, check=True, capture_output=True, timeout=300)
        used = used_by(server, "cut-off")
        assert (set(used), list(server.files_of(used["parent"]))) == ({"dataset", "parent"}, ["parent.json"])


def test_sound_is_refused_where_there_is_none(capsys):
    command = ("train", "experiment=rate_clie", "debug=fast", "data.simulator.duration_s=30", "out=run")
    assert "logger.audio needs recordings of sound" in refusal(capsys, *command, "logger.audio=true")
    assert "number of clips" in refusal(capsys, *command, "logger.audio=some")
