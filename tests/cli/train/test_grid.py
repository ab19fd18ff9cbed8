"""zoo train -m, in this process and with Hydra's basic launcher."""

import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
import torch
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper

from tests.runs.support import CSV, TINY, blank_figures, history, jobs, logged_to_wandb, snapshot  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.overrides import parse
from zoo.cli.train import out_folder
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.trained import TrainedRun

KILLED_IN_MID_EPOCH = """
import os, signal, sys
from zoo.cli.main import main
from zoo.models.network import Network

def kill(self, batch, index):
    if (self.trainer.datamodule.seed, self.current_epoch, index) == (1, 2, 1):
        os.kill(os.getpid(), signal.SIGKILL)

Network.on_train_batch_start = kill
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    out = tmp_path_factory.mktemp("grid")
    assert zoo("train", "-m", *CSV, "fold=0,1", f"out={out}") == 0
    return out


@pytest.fixture
def grid(trained, tmp_path):
    return shutil.copytree(trained, tmp_path / "grid")


def test_a_killed_grid_ends_as_an_unbroken_one(tmp_path, capsys):
    settings = [*TINY, "frontend=trainable_mel", "model.frontend_lr=1e-3", "model.freeze_epochs=1"]
    command = ["train", "-m", *settings, "model.patience=2", "trainer.max_epochs=4", "seed=0,1"]
    cut, whole = tmp_path / "cut", tmp_path / "whole"
    logged = [*command, "logger.artifacts=false", f"out={cut}"]
    killed = subprocess.run([sys.executable, "-c", KILLED_IN_MID_EPOCH, *logged], capture_output=True)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    assert jobs(cut) == ["seed-0"]
    run_id = read_json(cut / "seed-1" / "run.json")["id"]

    assert zoo(*logged) == 0
    printed = capsys.readouterr().out
    assert "seed-0  skipped" in printed
    assert [line.split()[2] for line in printed.splitlines() if " epoch " in line] == ["3/4", "4/4"]

    assert zoo(*command, "logger=csv", f"out={whole}") == 0
    for job in ("seed-0", "seed-1"):
        assert read_json(cut / job / "metrics.json") == read_json(whole / job / "metrics.json")
        assert history(cut / job).equals(history(whole / job))
        weights = [torch.load(out / job / "last.ckpt")["state_dict"] for out in (cut, whole)]
        torch.testing.assert_close(*weights, rtol=0, atol=0)
    resumed = logged_to_wandb(cut / "seed-1")
    assert (resumed.run.run_id, resumed.exit_codes) == (run_id, [0])
    assert [row["epoch"] for row in resumed.epochs] == [0, 1, 2, 3]


def test_finished_jobs_are_left_alone(grid, capsys):
    before = snapshot(grid / "fold-0")
    assert zoo("train", "fold=1,0", "-m", *CSV, "data.workers=1", f"out={grid}") == 0
    assert "2 skipped" in capsys.readouterr().out
    assert snapshot(grid / "fold-0") == before
    assert sorted(path.name for path in grid.iterdir()) == ["fold-0", "fold-1", "multirun.yaml"]


def test_a_new_axis_finds_the_jobs_that_ran_without_it(grid):
    assert zoo("train", "-m", *CSV, "fold=0", "seed=0,1", f"out={grid}") == 0
    assert jobs(grid) == ["fold-0", "fold-0+seed-1", "fold-1"]


def test_changed_settings_are_neither_finished_nor_overwritten(grid, capsys):
    before = snapshot(grid / "fold-0")
    assert zoo("train", "-m", *CSV, "fold=0,1", "model.depth=3", f"out={grid}") == 2
    assert "model.depth was 2 and is now 3" in capsys.readouterr().err
    assert snapshot(grid / "fold-0") == before


def test_moved_data_is_the_same_and_changed_data_is_not(grid, tmp_path, capsys):
    data = shutil.copytree(TrainedRun.open(grid / "fold-0").own_data().root, tmp_path / "data")
    command = ("train", *CSV, f"data.root={data}", f"out={grid / 'fold-0'}")
    assert zoo(*command) == 0
    assert "had already finished" in capsys.readouterr().out
    labels = next(data.rglob("*.txt"))
    labels.write_text("".join(labels.read_text().splitlines(keepends=True)[1:]))
    assert "other data" in refusal(capsys, *command)


def test_a_failing_job_is_told_at_once_and_the_rest_go_on(grid, capfd, monkeypatch):
    monkeypatch.setattr(sys, "stderr", sys.stdout)
    assert zoo("train", "-m", *CSV, "fold=8,0,9", f"out={grid}") == 2
    printed = capfd.readouterr().out
    assert printed.index("error: fold-8: fold=8 does not exist") < printed.index("fold-0  skipped")
    closing = printed[printed.index("2 failed, 1 skipped") :]
    assert "fold-8 failed: fold=8" in closing
    assert "fold-9 failed: fold=9" in closing
    assert "Traceback" not in printed


def test_a_setting_that_only_the_swept_experiments_have(tmp_path, capsys):
    configs = tmp_path / "conf" / "experiment"
    configs.mkdir(parents=True)
    for name in "ab":
        own = "own: {key: 1}\nseed: ${own.key}\n"
        (configs / f"{name}.yaml").write_text(f"# @package _global_\ndefaults: [breath_tcn]\n{own}")
    arguments = ("--config-dir", configs.parent, "experiment=a,b", "own.key=2", "fold=9")
    assert zoo("train", "-m", *CSV, *arguments, f"out={tmp_path / 'grid'}") == 2
    assert "experiment-b+fold-9 failed: fold=9" in capsys.readouterr().out


def test_a_grid_is_not_put_inside_a_run(grid, capsys):
    assert "single run" in refusal(capsys, "train", "-m", *CSV, "fold=0,1", f"out={grid / 'fold-0'}")


def test_someone_elses_files_are_not_replaced(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("mine")
    assert "not a run folder" in refusal(capsys, "train", *CSV, f"out={tmp_path}")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_process_waits_for_the_first(grid):
    run = RunFolder(grid / "fold-0")

    def enter():
        with run.locked():
            return True

    with ThreadPoolExecutor() as pool:
        with run.locked():
            second = pool.submit(enter)
            assert not wait([second], timeout=0.3).done
        assert second.result(timeout=30)


def test_commands_without_out_share_a_folder_only_if_they_are_the_same(tmp_path, monkeypatch):
    def folder(*arguments):
        command = HydraCommand.parse("train", arguments)
        return out_folder(command, command.first_config()).relative_to(tmp_path).as_posix()

    monkeypatch.chdir(tmp_path)
    assert folder("experiment=breath_tcn") == "runs/breath_tcn"
    assert folder("seed=1", "fold=2") == folder("fold=2", "logger=csv", "seed=1")
    assert folder("seed=1", "fold=2") == "runs/breath_tcn+fold-2+seed-1"
    different = [("data.root=a/b",), ("data.root=a_b",), ("-m", "seed=0,1"), ("grid=depth_and_rate",), ()]
    assert len({folder(*arguments) for arguments in different}) == len(different)


@pytest.mark.parametrize(("name", "count"), [("frontends", 75), ("depth_and_rate", 45)])
def test_the_ready_grids(name, count):
    params = HydraCommand.parse("train", [f"grid={name}"]).first_config().hydra.sweeper.params
    (all_jobs,) = BasicSweeper.split_arguments([parse(f"{k}={v}") for k, v in params.items()], None)
    assert len(all_jobs) == count
    for job in (all_jobs[0], all_jobs[-1]):
        assert HydraCommand.parse("train", [f"grid={name}", *job]).first_config().model


def test_the_command_line_narrows_a_ready_grid(tmp_path):
    narrowed = [each for each in CSV if "sample_rate" not in each] + ["data.sample_rate=4000", "fold=3,4"]
    assert zoo("train", "grid=depth_and_rate", *narrowed, f"out={tmp_path}") == 0
    assert jobs(tmp_path) == ["fold-3", "fold-4"]
