"""What a training does to the machine around it, and what the machine can do to a training."""

import os
import resource
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
import yaml
from wandb.sdk.launch.sweeps.utils import create_sweep_command_args

from tests.runs.support import CSV, TINY, blank_figures, logged_to_wandb, loopback_only, snapshot, unshared  # noqa: F401
from tests.support import ROOT, read_json, refusal, zoo
from zoo.data.cache import LIBRARY_FOLDERS, cached_array
from zoo.errors import UserError
from zoo.tasks.events.task import EventsTask

SWEEP = yaml.safe_load((ROOT / "conf" / "wandb_sweep.yaml").read_text())
PROPOSAL = {"frontend": {"value": "trainable_mel"}, "model.depth": {"value": 4}, "model.lr": {"value": 2e-4}}


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    """The command of the W&B sweep, for a user with an empty home who is not logged in, under strace."""
    if not shutil.which("strace"):
        pytest.skip("needs strace")
    root = tmp_path_factory.mktemp("traced")
    for name in ("home", "tmp", "work"):
        (root / name).mkdir()
    assert set(PROPOSAL) == set(SWEEP["parameters"])
    macros = create_sweep_command_args({"args": PROPOSAL})
    macros |= {"env": ["env"], "interpreter": [sys.executable], "program": [ROOT / SWEEP["program"]]}
    words = [word for part in SWEEP["command"] for word in macros.get(part.strip("${}"), [part])]
    words += [setting for setting in TINY if "depth" not in setting]
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("WANDB_", "XDG_", "ORT_", *LIBRARY_FOLDERS))
    }
    own = {"HOME": root / "home", "TMPDIR": root / "tmp", "WANDB_SWEEP_ID": "abc", "WANDB_RUN_ID": "given"}
    own["WANDB_SWEEP_PARAM_PATH"] = root / "proposal.yaml"  # as `wandb agent` hands it over
    own["WANDB_SWEEP_PARAM_PATH"].write_text(yaml.safe_dump(PROPOSAL))
    strace = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-e",
        "trace=connect,sendto,sendmsg,sendmmsg",
        "-o",
        root / "calls",
    ]
    command = [*loopback_only(), *strace, *words]
    done = subprocess.run(command, cwd=root / "work", env=inherited | own, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return root, done


def test_offline_nothing_tries_the_network(traced):
    calls = (traced[0] / "calls").read_text().splitlines()
    assert any("AF_UNIX" in call for call in calls)  # W&B's own service, so the trace saw it
    assert [call for call in calls if "AF_INET" in call] == []


def test_nothing_is_written_outside_the_run_and_the_cache(traced):
    root = traced[0]
    assert [path.relative_to(root).as_posix() for path in root.glob("*/*")] == ["work/runs"]


def test_no_library_says_anything(traced):
    ours = "warning: The model finds no "  # true of one that has hardly been trained
    assert [line for line in traced[1].stderr.splitlines() if not line.startswith(ours)] == []


def test_the_sweep_file_drives_a_training(traced):
    (run,) = (traced[0] / "work" / "runs" / "sweep-abc").iterdir()
    logged = logged_to_wandb(run)
    assert (logged.run.run_id, logged.run.sweep_id) == ("given", "abc")
    assert {key: {"value": logged.config[key]} for key in PROPOSAL} == PROPOSAL
    assert (logged.config["model"]["depth"], logged.config["choices"]["frontend"]) == (4, "trainable_mel")
    assert SWEEP["metric"]["name"] in logged.summary


@contextmanager
def room_for(size_bytes):
    """No file can grow past this size, which a program meets as it does a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_full_disk_stops_a_grid_with_one_error_and_damages_nothing(tmp_path, capsys, monkeypatch):
    command = ("train", "-m", *CSV, "seed=0,1", f"out={tmp_path}")
    with monkeypatch.context() as patch:
        patch.setattr(EventsTask, "calibrate", lambda *arguments: 1 / 0)
        assert zoo(*command) == 1
    (tmp_path / "seed-0" / "last.ckpt").unlink()  # so it trains again, and has to save
    before = snapshot(tmp_path / "seed-1")
    with room_for(100_000):
        assert f"Cannot write to {tmp_path / 'seed-0'}: File too large" in refusal(capsys, *command)
    assert snapshot(tmp_path / "seed-1") == before
    assert [path.name for path in tmp_path.rglob(".*") if path.name != ".lock"] == []
    assert zoo(*command) == 0
    assert read_json(tmp_path / "seed-0" / "metrics.json")


def test_a_full_cache_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("ZOO_CACHE", str(tmp_path))
    with room_for(100_000), pytest.raises(UserError, match="set ZOO_CACHE"):
        cached_array("audio", [1], lambda: np.zeros(100_000))
    assert not list((tmp_path / "audio").iterdir())


def test_a_read_only_folder(tmp_path):
    prefix = unshared("-m", setup=f"mount -t tmpfs -o ro none {shlex.quote(str(tmp_path))}")
    command = [sys.executable, "-m", "zoo", "train", "-m", "fold=0,1", f"out={tmp_path / 'grid'}"]
    done = subprocess.run([*prefix, *command], capture_output=True, text=True)
    assert done.returncode == 2
    (message,) = done.stderr.splitlines()
    assert message.startswith(f"error: Cannot write to {tmp_path / 'grid'}: Read-only file system.")
