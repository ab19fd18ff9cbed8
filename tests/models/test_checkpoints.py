"""A run that is cut anywhere must end as an unbroken one does."""

import os
import shutil
import signal

import pytest
import torch
from omegaconf import OmegaConf
from torch import nn
from torch.utils.data import TensorDataset

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Workspace
from zoo.models.network import Network
from zoo.runs.single.trainer import make_trainer
from zoo.runs.tracking.tracker import Tracker
from zoo.runs.tracking.wandb_run import WandbRun
from zoo.runtime.spec import Spec

pytestmark = pytest.mark.filterwarnings("ignore")

# Epochs 0 and 1 are the warm-up, whose best is kept but not counted. Patience 2 then ends the run after 5.
VAL_LOSSES = [5.0, 1.0, 4.0, 3.0, 3.5, 3.6, 0.1, 0.1]
TRAINER = {"_target_": "lightning.Trainer", "accelerator": "cpu", "max_epochs": len(VAL_LOSSES)}


class ToyData(ZooData):
    def recordings(self):
        return []

    def spec(self):
        return Spec("toy", 1, ["x"], [])

    def dataset(self, part, epoch):
        return TensorDataset(torch.randn(7, 3, generator=torch.Generator().manual_seed(epoch)))


class Toy(Network):
    warmup_epochs = 2

    def __init__(self, cut_at, cut_with, val_losses, keep_last):
        super().__init__(None, lr=0.1, one_cycle=True, patience=2, keep_last=keep_last)
        self.layers = nn.Sequential(nn.Linear(3, 4), nn.BatchNorm1d(4), nn.Dropout(0.5), nn.Linear(4, 1))
        self.cut_at, self.cut_with, self.val_losses = cut_at, cut_with, val_losses

    def loss(self, batch):
        if not self.training:
            return torch.tensor(self.val_losses[self.current_epoch])
        if self.global_step == self.cut_at:
            os.kill(os.getpid(), self.cut_with)
        return (self.layers(batch[0]) - batch[0][:, :1]).square().mean()


def fit(folder, cut_at=None, cut_with=signal.SIGINT, val_losses=VAL_LOSSES, keep_last=False):
    """Two steps an epoch. Returns the curves, the best weights and the last weights."""
    torch.manual_seed(0)
    model, tracker = Toy(cut_at, cut_with, val_losses, keep_last), Tracker(folder / "curves.csv", WandbRun())
    config = OmegaConf.create({"trainer": TRAINER})
    data = ToyData(root=folder, simulator=None, batch_size=4)
    model.fit(data, Workspace(folder, lambda callbacks: make_trainer(config, [tracker, *callbacks])))
    last = torch.load(folder / "last.ckpt")["state_dict"]
    return tracker.history().to_dict(), *(
        {k: v.tolist() for k, v in w.items()} for w in (model.state_dict(), last)
    )


@pytest.fixture(autouse=True)
def ctrl_c_as_in_a_terminal():
    """A process that was started in the background ignores SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return fit(tmp_path_factory.mktemp("unbroken"))


def test_patience_counts_from_the_end_of_the_warm_up(unbroken):
    assert list(unbroken[0]["val/loss"].values()) == pytest.approx(VAL_LOSSES[:6])


@pytest.mark.parametrize("step", [0, 2, 3, 5, 8, 9, 11])
def test_ctrl_c_leaves_a_run_that_resumes(step, unbroken, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        fit(tmp_path, cut_at=step)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert fit(tmp_path) == unbroken


def test_a_run_that_is_cut_in_every_epoch(unbroken, tmp_path):
    for step in range(1, 12, 2):
        with pytest.raises(KeyboardInterrupt):
            fit(tmp_path, cut_at=step)
    assert fit(tmp_path) == unbroken


@pytest.mark.parametrize("step", [4, 5])
def test_sigterm_is_no_success_and_resumes(step, unbroken, tmp_path):
    with pytest.raises(SystemExit, match="143"):
        fit(tmp_path, cut_at=step, cut_with=signal.SIGTERM)
    assert fit(tmp_path) == unbroken


def test_a_run_that_stopped_early_trains_no_further(unbroken, tmp_path):
    fit(tmp_path)
    assert fit(tmp_path) == unbroken


def test_a_moved_run_remembers_its_best_epoch(unbroken, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        fit(tmp_path / "here", cut_at=5)
    assert fit(shutil.move(tmp_path / "here", tmp_path / "there")) == unbroken


def test_keep_last_takes_the_last_epoch_for_the_best(unbroken, tmp_path):
    _, lowest_loss, last = unbroken
    assert fit(tmp_path, keep_last=True)[1] == last != lowest_loss


def test_a_damaged_checkpoint_is_named(tmp_path):
    (tmp_path / "last.ckpt").write_bytes(b"PK half a file")
    with pytest.raises(UserError, match=r"last\.ckpt cannot be loaded.*Delete it"):
        fit(tmp_path)


def test_a_loss_that_is_never_finite_is_an_error(tmp_path):
    with pytest.raises(UserError, match=r"Lower model\.lr"):
        fit(tmp_path, val_losses=[float("nan")] * 8)
