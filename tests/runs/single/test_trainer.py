import pickle

import pytest
import torch

from tests.runs.support import TINY, blank_figures, history, logged_to_wandb  # noqa: F401
from tests.support import EXPERIMENTS, read_json, refusal, zoo
from zoo.cli.hydra_app import HydraCommand
from zoo.models.network import Network
from zoo.runs.build import build_model, build_split_data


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


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_network_and_its_data_can_be_sent_to_other_processes(experiment):
    config = HydraCommand.parse("train", [f"experiment={experiment}", "debug=fast"]).first_config()
    if "lr" not in config.model:
        pytest.skip("no network")
    data = build_split_data(config)
    model = build_model(config, data.spec())
    assert isinstance(model, Network)
    sent_model, sent_data = pickle.loads(pickle.dumps((model, data)))
    assert sent_model.spec == model.spec
    assert len(sent_data.val_dataloader()) == len(data.val_dataloader())


@pytest.mark.skipif(torch.accelerator.is_available(), reason="this machine has a GPU")
def test_trainer_gpu_without_one(tmp_path, capsys):
    assert "Try trainer=cpu" in refusal(capsys, "train", "trainer=gpu", f"out={tmp_path / 'run'}")
    assert not list(tmp_path.iterdir())
