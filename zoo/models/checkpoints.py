"""Checkpoints and early stopping that a cut run picks up exactly where they were."""

import io
import math
from pathlib import Path
from typing import Any

import torch
from lightning import LightningModule, Trainer
from lightning.pytorch.callbacks import Checkpoint, EarlyStopping
from lightning.pytorch.callbacks.early_stopping import EarlyStoppingReason
from lightning.pytorch.plugins import TorchCheckpointIO

from zoo.errors import UserError
from zoo.io.files import replacing

BEST_CHECKPOINT = "best.ckpt"
LAST_CHECKPOINT = "last.ckpt"
MONITOR = "val/loss"


class BestAndLast(Checkpoint):
    """Saves after each epoch. Unlike ModelCheckpoint, it remembers the best loss after its folder has moved.

    With `keep_last`, the newest epoch that has a finite loss counts as the best.
    """

    def __init__(self, folder: Path, keep_last: bool = False) -> None:
        self.folder, self.keep_last, self.best_loss = folder, keep_last, math.inf

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        loss = float(trainer.callback_metrics.get(MONITOR, math.nan))
        is_best = math.isfinite(loss) if self.keep_last else loss < self.best_loss
        if trainer.strategy.reduce_boolean_decision(is_best):  # all processes save, or none
            self.best_loss = loss
            trainer.save_checkpoint(self.folder / BEST_CHECKPOINT, weights_only=True)
        trainer.save_checkpoint(self.folder / LAST_CHECKPOINT, weights_only=False)

    def state_dict(self) -> dict[str, Any]:
        return {"best_loss": self.best_loss}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        self.best_loss = state_dict["best_loss"]


class LateEarlyStopping(EarlyStopping):
    """Starts counting at `first_epoch`, and stays stopped when the run is resumed."""

    def __init__(self, patience: int, first_epoch: int) -> None:
        super().__init__(MONITOR, patience=patience, check_on_train_epoch_end=True)
        self.first_epoch = first_epoch

    def on_fit_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        trainer.should_stop = self.stopping_reason != EarlyStoppingReason.NOT_STOPPED

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if trainer.current_epoch >= self.first_epoch:
            super().on_train_epoch_end(trainer, pl_module)


class WholeCheckpoints(TorchCheckpointIO):
    """Lightning drafts in the system's temporary folder, and a copy from there can be cut half way."""

    def save_checkpoint(self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None) -> None:
        content = io.BytesIO()  # on a file, torch turns a full disk into a RuntimeError
        torch.save(checkpoint, content)
        with replacing(Path(path)) as draft:
            draft.write_bytes(content.getbuffer())


def read_weights(path: Path, remedy: str) -> dict[str, torch.Tensor]:
    try:
        return torch.load(path, map_location="cpu", weights_only=True)["state_dict"]
    except Exception as error:  # torch raises half a dozen kinds for a damaged file
        reason = str(error).strip().partition("\n")[0]
        raise UserError(f"{path} cannot be loaded ({reason}). {remedy}") from error
