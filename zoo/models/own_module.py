"""A user's plain LightningModule, which derives from no class of the zoo, as a model of a run."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
from lightning import Callback, LightningModule, Trainer
from torch import Tensor

from zoo.errors import UserError
from zoo.models.base import Workspace
from zoo.models.checkpoints import BEST_CHECKPOINT, read_weights
from zoo.models.fitting import fit_network
from zoo.models.monitors import TRAIN_LOSS, VAL_LOSS
from zoo.models.network import Network
from zoo.runtime.spec import Spec

# `save_hyperparameters` puts the spec into the module's checkpoints, and it holds nothing but plain values.
torch.serialization.add_safe_globals([Spec])


class OwnModule(Network):
    """The Trainer gets the module itself, with its own steps and optimiser. The zoo uses its `forward`."""

    def __init__(self, spec: Spec, module: LightningModule) -> None:
        super().__init__(spec)
        self.module = module

    def adopt(self, settings: Mapping[str, Any]) -> None:
        if chosen := [group for group in ("optimizer", "scheduler", "loss") if settings.get(group)]:
            raise UserError(f"{type(self.module).__name__} has its own {chosen[0]}. Leave out {chosen[0]}=.")
        super().adopt(settings)

    def forward(self, inputs: Tensor) -> Tensor:
        return self.module(inputs)

    def loss(self, batch: Any) -> Tensor:
        raise UserError(
            f"Hand this model's `module` to your Trainer: {type(self.module).__name__} trains itself."
        )

    def fit(self, data: Any, workspace: Workspace) -> None:
        fit_network(self, data, workspace, self.module, [UsualNames()])

    def restore(self, folder: Path) -> None:
        self.module.load_state_dict(read_weights(folder / BEST_CHECKPOINT, "Restore it, or train again."))
        self.eval()


def usual_name(name: str) -> str:
    """`val_loss` and `valid/loss` are both `val/loss`."""
    return re.sub(r"^(val|train|test)(?:id|idation|ing)?[_/.]", r"\1/", name)


class UsualNames(Callback):
    """Repeats what a module logs under the names by which checkpoints, loggers and comparisons know it."""

    def on_train_epoch_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self.losses: list[Tensor] = []

    def on_train_batch_end(self, trainer: Trainer, pl_module: LightningModule, outputs: Any, *_: Any) -> None:
        if outputs and "loss" in outputs:
            self.losses.append(outputs["loss"].detach())
            if len(self.losses) == trainer.num_training_batches:
                trainer.callback_metrics[TRAIN_LOSS] = torch.stack(self.losses).mean()

    def on_validation_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        logged = trainer.callback_metrics
        logged.update({usual_name(name): logged[name] for name in list(logged) if usual_name(name) != name})
        if VAL_LOSS not in logged:
            raise UserError(
                f"{type(pl_module).__name__} logs no validation loss, by which the best epoch is kept. "
                f'Call self.log("{VAL_LOSS}", loss) in its validation_step.'
            )
