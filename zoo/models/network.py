"""The LightningModule that every network derives from."""

import signal
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import torch
from lightning import LightningModule
from lightning.pytorch.utilities.exceptions import SIGTERMException
from lightning.pytorch.utilities.types import OptimizerLRScheduler
from torch import Tensor

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Model, Workspace
from zoo.models.checkpoints import (
    BEST_CHECKPOINT,
    LAST_CHECKPOINT,
    MONITOR,
    BestAndLast,
    LateEarlyStopping,
    read_weights,
)
from zoo.models.weights import load_weights
from zoo.runtime.spec import Graph, Spec


class Network(LightningModule, Model):
    """A subclass gives `forward`, which is what a device runs, and `loss`."""

    free_length = False  # whether the last axis of the input may have any size
    warmup_epochs = 0  # early stopping does not count these

    def __init__(
        self,
        spec: Spec,
        *,
        lr: float = 1e-3,
        weight_decay: float = 0.0,
        one_cycle: bool = False,
        patience: int | None = None,
        keep_last: bool = False,
    ) -> None:
        super().__init__()
        self.spec = spec
        self.lr, self.weight_decay, self.one_cycle, self.patience = lr, weight_decay, one_cycle, patience
        self.keep_last = keep_last

    @abstractmethod
    def loss(self, batch: Any) -> Tensor:
        """The mean over a batch, which is a tuple whose first item is the input."""

    def parameter_groups(self) -> list[dict[str, Any]]:
        return [{"params": list(self.parameters()), "lr": self.lr}]

    def configure_optimizers(self) -> OptimizerLRScheduler:
        optimizer = torch.optim.AdamW(self.parameter_groups(), weight_decay=self.weight_decay, fused=True)
        if not self.one_cycle:
            return optimizer
        peaks = [group["lr"] for group in optimizer.param_groups]
        steps = max(10, int(self.trainer.estimated_stepping_batches))  # the warm-up needs a few
        scheduler = torch.optim.lr_scheduler.OneCycleLR(optimizer, peaks, total_steps=steps, pct_start=0.15)
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": scheduler, "interval": "step"}}

    def on_train_epoch_start(self) -> None:
        # Dropout follows from the epoch's number, so a resumed run goes on as an unbroken one would.
        entropy = [self._seed, self.current_epoch, self.global_rank]
        torch.manual_seed(int(np.random.SeedSequence(entropy).generate_state(1)[0]))

    def training_step(self, batch: Any, batch_index: int) -> Tensor:
        loss = self._logged_loss("train/loss", batch)
        if self.trainer.world_size == 1:
            return loss
        return loss * self.trainer.train_dataloader.batch_sampler.weight(batch_index)  # type: ignore[union-attr]

    def validation_step(self, batch: Any, batch_index: int) -> Tensor:
        return self._logged_loss(MONITOR, batch)

    def _logged_loss(self, name: str, batch: Any) -> Tensor:
        loss = self.loss(batch)
        self.log(
            name, loss, on_step=False, on_epoch=True, prog_bar=True, batch_size=len(batch[0]), sync_dist=True
        )
        return loss

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        self._seed = data.seed
        folder, resume = workspace.folder, workspace.folder / LAST_CHECKPOINT
        if resume.exists():
            read_weights(resume, "Delete it to train from the start.")
        stopping = [LateEarlyStopping(self.patience, self.warmup_epochs)] if self.patience else []
        trainer = workspace.make_trainer([*stopping, BestAndLast(folder, self.keep_last)])
        with _interruptible():
            trainer.fit(
                self, datamodule=data, ckpt_path=resume if resume.exists() else None, weights_only=True
            )
        if not (folder / BEST_CHECKPOINT).exists():
            resume.unlink(
                missing_ok=True
            )  # it holds nothing of worth, and would bar other settings from here
            raise UserError(
                "No epoch ended with a finite validation loss. Lower model.lr, and check that "
                "trainer.max_epochs and trainer.limit_val_batches are above 0."
            )
        self.restore(folder)

    def start_from(self, weights: Path) -> None:
        load_weights(self, weights)

    def restore(self, folder: Path) -> None:
        path, remedy = folder / BEST_CHECKPOINT, "Restore it, or train again."
        try:
            self.load_state_dict(read_weights(path, remedy))
        except RuntimeError as error:
            raise UserError(f"{path} belongs to another network than the run's config. {remedy}") from error
        self.eval()

    def graph(self) -> Graph:
        def run(batch: np.ndarray) -> np.ndarray:
            with torch.no_grad():
                return self(torch.tensor(batch, device=self.device)).cpu().numpy()

        self.eval()
        return run


@contextmanager
def _interruptible() -> Iterator[None]:
    """Lightning answers Ctrl-C by ignoring further ones and exiting with 1, and SIGTERM by exiting with 0."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    except SIGTERMException:
        raise SystemExit(128 + signal.SIGTERM) from None
    except SystemExit as error:
        if not isinstance(error.__context__, KeyboardInterrupt):
            raise
        signal.signal(signal.SIGINT, handler)
        raise KeyboardInterrupt from None
