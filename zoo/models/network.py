"""The LightningModule that every network derives from."""

from abc import abstractmethod
from pathlib import Path
from typing import Any

import numpy as np
import torch
from lightning import LightningModule, Trainer
from lightning.pytorch.callbacks import EarlyStopping, ModelCheckpoint
from lightning.pytorch.utilities.types import OptimizerLRScheduler
from torch import Tensor

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Model, Workspace
from zoo.runtime.spec import Graph, Spec

BEST_CHECKPOINT = "best.ckpt"
LAST_CHECKPOINT = "last.ckpt"
MONITOR = "val/loss"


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
    ) -> None:
        super().__init__()
        self.spec = spec
        self.lr, self.weight_decay, self.one_cycle, self.patience = lr, weight_decay, one_cycle, patience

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
        return self._logged_loss("train/loss", batch)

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
        # All three act at the end of the training epoch, in this order, so last.ckpt holds the others' state.
        shared: dict[str, Any] = {"save_on_train_epoch_end": True, "enable_version_counter": False}
        best = ModelCheckpoint(workspace.folder, "best", MONITOR, save_weights_only=True, **shared)
        last = ModelCheckpoint(workspace.folder, "last", **shared)
        stopping = [LateEarlyStopping(self.patience, self.warmup_epochs)] if self.patience else []
        resume = workspace.folder / LAST_CHECKPOINT
        trainer = workspace.make_trainer([*stopping, best, last])
        trainer.fit(self, datamodule=data, ckpt_path=resume if resume.exists() else None, weights_only=True)
        self.restore(workspace.folder)

    def restore(self, folder: Path) -> None:
        path = folder / BEST_CHECKPOINT
        try:
            self.load_state_dict(torch.load(path, map_location="cpu", weights_only=True)["state_dict"])
        except Exception as error:  # torch raises half a dozen kinds for a damaged file
            reason = str(error).strip().partition("\n")[0]
            raise UserError(f"{path} cannot be loaded ({reason}). Restore it, or train again.") from error
        self.eval()

    def graph(self) -> Graph:
        def run(batch: np.ndarray) -> np.ndarray:
            with torch.no_grad():
                return self(torch.tensor(batch, device=self.device)).cpu().numpy()

        self.eval()
        return run


class LateEarlyStopping(EarlyStopping):
    """Starts counting at `first_epoch`."""

    def __init__(self, patience: int, first_epoch: int) -> None:
        super().__init__(MONITOR, patience=patience, check_on_train_epoch_end=True)
        self.first_epoch = first_epoch

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if trainer.current_epoch >= self.first_epoch:
            super().on_train_epoch_end(trainer, pl_module)
