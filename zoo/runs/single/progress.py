"""What a training prints. `label` begins each line."""

import torch
from lightning import Callback, LightningModule, Trainer

from zoo.models.monitors import OBJECTIVE, TRAIN_LOSS, VAL_LOSS, has_validated
from zoo.models.network import Network


class SayHardware(Callback):
    def __init__(self, label: str) -> None:
        self.label = label

    def on_fit_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        device = trainer.strategy.root_device
        name = torch.cuda.get_device_name(device) if device.type == "cuda" else f"the {device.type.upper()}"
        line = f"Training on {name}" + (f", in {trainer.world_size} processes" * (trainer.world_size > 1))
        if device.type == "cpu" and torch.accelerator.is_available():
            line += ", although there is a GPU: trainer=gpu takes it"
        if trainer.is_global_zero:
            print(f"{self.label}  {line}".lstrip(), flush=True)


class EpochLines(Callback):
    """Progress for a log file, where a bar would leave thousands of lines."""

    def __init__(self, label: str) -> None:
        self.label = label

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        objective = [pl_module.monitor(OBJECTIVE)] if isinstance(pl_module, Network) else []
        names = [TRAIN_LOSS, *([VAL_LOSS, *objective] if has_validated(trainer) else [])]
        logged = trainer.callback_metrics
        scores = (f"{name} {float(logged[name]):.4g}" for name in names if name in logged)
        line = "  ".join([self.label, f"epoch {trainer.current_epoch + 1}/{trainer.max_epochs}", *scores])
        if trainer.is_global_zero:
            print(line.lstrip(), flush=True)
