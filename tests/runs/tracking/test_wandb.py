"""The real client, offline, and what it wrote."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import wandb

from tests.runs.support import TINY, blank_figures, history, logged_to_wandb  # noqa: F401
from tests.support import read_json, zoo
from zoo.runs.settings import folder_name
from zoo.runs.tracking import wandb_run
from zoo.tasks.events.task import EventsTask


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """Fold 0 crashes after its training, and fold 1 follows it in the same process."""
    out, calibrate = tmp_path_factory.mktemp("wandb") / "folds", EventsTask.calibrate
    calls = iter([lambda *arguments: 1 / 0, calibrate])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(EventsTask, "calibrate", lambda *arguments: next(calls)(*arguments))
        assert zoo("train", "-m", *TINY, "fold=0,1", f"out={out}") == 1
    return out


def test_each_job_is_one_run_in_the_grids_group(grid):
    first, second = (logged_to_wandb(grid / name).run for name in ("fold-0", "fold-1"))
    assert first.run_id != second.run_id
    assert [(run.run_group, run.display_name) for run in (first, second)] == [
        ("folds", "fold-0"),
        ("folds", "fold-1"),
    ]


def test_a_crashed_job_is_marked_failed(grid):
    assert [logged_to_wandb(grid / name).exit_codes for name in ("fold-0", "fold-1")] == [[1], [0]]
    assert "ZeroDivisionError" in (grid / "fold-0" / "error.txt").read_text()


def test_the_config_is_nested_and_no_key_has_a_dot(grid):
    config = logged_to_wandb(grid / "fold-1").config
    assert (config["fold"], config["model"]["depth"], config["experiment"]) == (1, 2, "breath_tcn")
    assert config["choices"]["frontend"] == "static"
    assert not re.search(r'"[^"]*\.[^"]*":', json.dumps({**config, "_wandb": None}, indent=0))


def test_curves_metrics_predictions_and_figures(grid):
    run = grid / "fold-1"
    logged = logged_to_wandb(run)
    for key in ("epoch", "train/loss", "val/loss", "lr"):
        assert [row[key] for row in logged.epochs] == pytest.approx(history(run)[key].tolist())
    metrics = read_json(run / "metrics.json")
    assert {key: logged.summary[key] for key in metrics} == metrics
    assert {"predictions", "figures/thresholds", "figures/training"} <= logged.keys
    assert len(list(run.glob("wandb/offline*/files/media/images/**/*.png"))) == (
        (run / "report.html").read_text().count("<img")
    )
    (table,) = (json.loads(path.read_text()) for path in run.glob("wandb/offline*/**/*.table.json"))
    rows = pd.DataFrame(table["data"], columns=table["columns"])
    assert list(rows)[:5] == ["recording", "start_s", "end_s", "label", "confidence"]
    assert list(rows)[5:] == ["true_start_s", "true_end_s", "true_label"]
    assert 0 < rows["label"].count() == sum(len(pd.read_csv(path)) for path in run.rglob("*.events.csv"))


def test_the_checkpoint_and_the_bundle_are_artifacts_kept_in_the_run(grid):
    run = grid / "fold-1"
    artifacts = logged_to_wandb(run).artifacts
    for kind, name, original in (("model", "best.ckpt", run), ("bundle", "model.onnx", run / "bundle")):
        staged = Path(artifacts[kind][name])
        assert staged.is_relative_to(run)
        assert staged.read_bytes() == (original / name).read_bytes()


@pytest.mark.parametrize(
    ("owner", "names"), [(wandb, ["init"]), (wandb.Run, ["log", "log_artifact"])], ids=["start", "midway"]
)
def test_a_failure_of_wandb_costs_nothing(owner, names, grid, tmp_path, monkeypatch, capsys):
    def fail(*arguments, **keywords):
        raise wandb.errors.CommError("the service has gone")

    for name in names:
        monkeypatch.setattr(owner, name, fail)
    monkeypatch.setattr("zoo.cli.train.job._export_bundle", fail)
    assert zoo("train", *TINY, "fold=1", f"out={tmp_path}") == 0
    assert read_json(tmp_path / "metrics.json") == read_json(grid / "fold-1" / "metrics.json")
    assert "warning: W&B could not" in capsys.readouterr().err


def test_the_longest_default_name_fits_a_group(tmp_path):
    out = tmp_path / folder_name({"key": "long" * 40})
    assert len(out.name) == 129
    assert zoo("train", "-m", *TINY, "logger.artifacts=false", "trainer.max_epochs=1", f"out={out}") == 0
    group = logged_to_wandb(out / "job").run.run_group
    assert (len(group), group[-20:]) == (128, out.name[-20:])


@pytest.mark.parametrize(
    ("name", "machine", "mode"),
    [
        (".netrc", "api.wandb.ai", "online"),  # as older clients wrote it
        ("_netrc", "api.wandb.ai", "online"),
        (".netrc", "localhost", "offline"),
        ("other", "api.wandb.ai", "offline"),
    ],
)
def test_a_login_is_found_on_any_system(name, machine, mode, tmp_path, monkeypatch):
    """This only reads files: no run starts, so nothing connects."""
    for variable in ("WANDB_MODE", "NETRC", "WANDB_API_KEY", "WANDB_BASE_URL"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / name).write_text(f"machine {machine} login user password {'k' * 40}")
    monkeypatch.setattr(wandb, "setup", lambda: SimpleNamespace(settings=wandb.Settings()))
    assert wandb_run._mode() == mode
