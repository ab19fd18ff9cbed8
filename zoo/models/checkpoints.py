"""Checkpoints and early stopping that a cut run picks up exactly where they were."""

import io
import math
from pathlib import Path
from typing import Any

import torch
from lightning import LightningModule, Trainer
from lightning.pytorch.callbacks import Checkpoint, EarlyStopping, WeightAveraging
from lightning.pytorch.callbacks.early_stopping import EarlyStoppingReason
from lightning.pytorch.plugins import TorchCheckpointIO

from zoo.errors import UserError
from zoo.io.files import replacing
from zoo.models.defaults import LAST
from zoo.models.monitors import TRAIN_LOSS, VAL_LOSS, has_validated, mode_of, monitored

BEST_CHECKPOINT = "best.ckpt"
LAST_CHECKPOINT = "last.ckpt"
MONITOR = VAL_LOSS  # its released name


class BestAndLast(Checkpoint):
    """Saves after each epoch. Unlike ModelCheckpoint, it remembers the best score after its folder has moved.

    The folder is the Trainer's `default_root_dir`, unless one is given. `keep_last` is `monitor="last"`.
    """

    def __init__(
        self,
        folder: Path | None = None,
        keep_last: bool = False,
        monitor: str = VAL_LOSS,
        mode: str | None = None,
    ) -> None:
        self.folder, self.monitor, self.best_loss = folder, LAST if keep_last else monitor, math.inf
        mode = mode_of(VAL_LOSS if monitor == LAST else monitor, mode, "callbacks.checkpoint.mode=")
        self.sign = -1 if mode == "max" else 1

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        folder, validated = Path(self.folder or trainer.default_root_dir), has_validated(trainer)
        if self.monitor == LAST:
            loss = monitored(trainer, VAL_LOSS if validated else TRAIN_LOSS)
            is_best = math.isfinite(loss)
        else:
            loss = self.sign * monitored(trainer, self.monitor) if validated else math.nan
            is_best = loss < self.best_loss and math.isfinite(monitored(trainer, VAL_LOSS))
        if trainer.strategy.reduce_boolean_decision(is_best):  # all processes save, or none
            self.best_loss = loss
            # Lightning asks callbacks for their part of a whole checkpoint only, and so for averaged weights.
            averaged = any(isinstance(each, WeightAveraging) for each in trainer.callbacks)  # type: ignore[attr-defined]
            trainer.save_checkpoint(folder / BEST_CHECKPOINT, weights_only=not averaged)
        trainer.save_checkpoint(folder / LAST_CHECKPOINT, weights_only=False)

    def state_dict(self) -> dict[str, Any]:
        return {"best_loss": self.best_loss}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        self.best_loss = state_dict["best_loss"]


class LateEarlyStopping(EarlyStopping):
    """Starts counting at `first_epoch`, and stays stopped when the run is resumed.

    `patience` is in epochs, however rarely they are validated.
    """

    def __init__(
        self,
        patience: int,
        first_epoch: int,
        monitor: str = VAL_LOSS,
        mode: str | None = None,
        min_delta: float = 0.0,
    ) -> None:
        mode = mode_of(monitor, mode, "callbacks.early_stopping.mode=")
        super().__init__(monitor, min_delta, patience, mode=mode, check_on_train_epoch_end=True)
        self.first_epoch, self.patience_epochs = first_epoch, patience

    def on_fit_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self.patience = math.ceil(self.patience_epochs / (trainer.check_val_every_n_epoch or 1))
        trainer.should_stop = self.stopping_reason != EarlyStoppingReason.NOT_STOPPED

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if has_validated(trainer):
            monitored(trainer, self.monitor)  # a misspelt one is told at once, not after the warm-up
            if trainer.current_epoch >= self.first_epoch:
                super().on_train_epoch_end(trainer, pl_module)


class WholeCheckpoints(TorchCheckpointIO):
    """Lightning drafts in the system's temporary folder, and a copy from there can be cut half way."""

    def save_checkpoint(self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None) -> None:
        content = io.BytesIO()  # on a file, torch turns a full disk into a RuntimeError
        torch.save(checkpoint, content)
        with replacing(Path(path)) as draft:
            draft.write_bytes(content.getbuffer())


def read_checkpoint(path: Any, remedy: str) -> dict[str, Any]:
    """As data: nothing in the file is run."""
    try:
        if hasattr(path, "read"):
            checkpoint = torch.load(path, "cpu", weights_only=True)
        else:  # which may be a URL
            checkpoint = TorchCheckpointIO().load_checkpoint(path, weights_only=True)
        if "state_dict" not in checkpoint:
            raise ValueError("it is no Lightning checkpoint")
    except Exception as error:  # torch raises half a dozen kinds for a damaged file
        reason = str(error).strip().partition("\n")[0]
        raise UserError(f"{path} cannot be loaded ({reason}). {remedy}") from error
    return checkpoint


def read_weights(path: Path, remedy: str) -> dict[str, torch.Tensor]:
    return read_checkpoint(path, remedy)["state_dict"]
