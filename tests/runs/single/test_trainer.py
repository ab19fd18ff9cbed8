import os
import pickle
import re
import socket
import subprocess
import sys

import pytest
import torch

from tests.runs.support import TINY, blank_figures, history, logged_to_wandb  # noqa: F401
from tests.support import EXPERIMENTS, read_json, refusal, train, zoo
from zoo.cli.hydra_app import HydraCommand
from zoo.models.network import Network
from zoo.runs.build import build_model, build_split_data
from zoo.runs.single.trainer import make_trainer


def test_two_processes_score_as_one(tmp_path, capfd):
    # Batches of 3 do not divide by two, and the last, of 1, leaves a process with nothing.
    uneven = ("data.batch_size=3", "data.clips_per_epoch=31", "model.lr=0.05")
    settings = (*TINY, *uneven, "model.encoder._target_=tests.runs.support.PlainEncoder")
    one, two = tmp_path / "one", tmp_path / "two"
    assert zoo("train", *settings, "logger=csv", f"out={one}") == 0
    ddp = ("trainer=ddp", "trainer.accelerator=cpu", "logger.artifacts=false")
    assert zoo("train", *settings, *ddp, f"out={two}") == 0
    assert capfd.readouterr().err == ""
    assert read_json(one / "metrics.json")["test/exhale/f1"] > 0
    assert read_json(two / "metrics.json") == pytest.approx(read_json(one / "metrics.json"))
    torch.testing.assert_close(*(torch.load(run / "best.ckpt")["state_dict"] for run in (one, two)))
    losses = history(one)["val/loss"].tolist()
    assert [row["val/loss"] for row in logged_to_wandb(two).epochs] == pytest.approx(losses, rel=1e-5)


# One process of the user's own DDP. It fits every network, so that they share its start-up.
EVERY_NETWORK_IN_DDP = """
import os, pickle, sys, lightning, torch
from pathlib import Path

for path in sorted(Path(sys.argv[1]).glob("*.pickle")):
    model, data = pickle.loads(path.read_bytes())
    before = {name: each.clone() for name, each in model.named_parameters() if name.startswith("frontend.")}
    trainer = lightning.Trainer(
        accelerator="cpu", devices=2, strategy="ddp", max_epochs=2, limit_train_batches=2,
        limit_val_batches=0, barebones=True,
    )
    trainer.fit(model, data)
    sums = trainer.strategy.all_gather(torch.stack([each.sum() for each in model.parameters()]).detach())
    assert sums[0].equal(sums[1]) and sums.isfinite().all(), path.stem
    thawed = [name for name, old in before.items() if not model.get_parameter(name).equal(old)]
    assert thawed or not before, path.stem
    print("fitted", path.stem)
"""


def test_every_network_in_two_processes_across_the_thaw(tmp_path):
    (home := tmp_path / "home").mkdir()
    networks = []
    for experiment in EXPERIMENTS:
        config = HydraCommand.parse("train", [f"experiment={experiment}", "debug=fast"]).first_config()
        if "lr" in config.model:
            if "freeze_epochs" in config.model:
                config.model.freeze_epochs, config.model.frontend_lr = 1, 1e-3
            data = build_split_data(config)
            model = build_model(config, data.spec())
            assert isinstance(model, Network)
            (tmp_path / f"{experiment}.pickle").write_bytes(pickle.dumps((model, data)))
            networks.append(experiment)
    with socket.create_server(("127.0.0.1", 0)) as free:
        place = {"MASTER_ADDR": "127.0.0.1", "MASTER_PORT": str(free.getsockname()[1]), "WORLD_SIZE": "2"}
    (script := tmp_path / "fit.py").write_text(EVERY_NETWORK_IN_DDP)
    environment = (
        {k: v for k, v in os.environ.items() if not k.startswith("XDG_")} | place | {"HOME": str(home)}
    )
    environment["MPLCONFIGDIR"] = str(tmp_path / "matplotlib")
    processes = [
        subprocess.Popen(
            [sys.executable, script, tmp_path],
            env=environment | {"LOCAL_RANK": rank},
            stdout=subprocess.PIPE,
            text=True,
        )
        for rank in "01"
    ]
    try:
        printed = processes[0].communicate(timeout=1800)[0]
    finally:
        for process in processes:
            process.kill()
    assert re.findall(r"fitted (\w+)", printed) == networks
    assert not [path for path in home.rglob("*") if path.is_file()]  # as an unguarded ultralytics would leave


@pytest.mark.parametrize("overrides", [["trainer.devices=2"], ["trainer=ddp", "trainer.strategy=ddp"]])
def test_several_devices_are_always_spawned(overrides):
    config = HydraCommand.parse("train", [*overrides, "trainer.accelerator=cpu"]).first_config()
    assert type(make_trainer(config).strategy.launcher).__name__ == "_MultiProcessingLauncher"


@pytest.mark.parametrize("experiment", ["breath_bilstm", "breath_yolo", "effort_lstm", "rate_tcn"])
def test_mixed_precision(experiment, tmp_path):
    run = train(tmp_path, experiment, "trainer.precision=bf16-mixed", "trainer.max_epochs=1")
    assert history(run)[["train/loss", "val/loss"]].notna().all(axis=None)


def test_the_accelerator_that_is_there_is_taken_and_named(tmp_path, capsys):
    for overrides in ([], ["grid=frontends"], ["launcher=slurm"]):
        assert HydraCommand.parse("train", overrides).first_config().trainer.accelerator == "auto"
    assert zoo("train", *TINY, "logger=csv", "trainer=cpu", "trainer.max_epochs=1", f"out={tmp_path}") == 0
    assert "Training on the CPU" in capsys.readouterr().out


@pytest.mark.skipif(torch.accelerator.is_available(), reason="this machine has a GPU")
def test_trainer_gpu_without_one(tmp_path, capsys):
    assert "Try trainer=cpu" in refusal(capsys, "train", "trainer=gpu", f"out={tmp_path / 'run'}")
    assert not list(tmp_path.iterdir())
