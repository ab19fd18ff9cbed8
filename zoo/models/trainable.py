"""The settings of a network's training, from which its optimiser, callbacks and checkpoints are made."""

from collections.abc import Mapping
from typing import Any

from lightning import LightningModule

from zoo.models.base import Model
from zoo.models.building import build
from zoo.models.defaults import training_settings
from zoo.models.monitors import OBJECTIVE
from zoo.runtime.spec import Spec
from zoo.tasks.base import Task


class Trainable(LightningModule, Model):
    """The base of `Network`. Built from a config, it keeps that as its `hparams`, and has its task."""

    warmup_epochs = 0  # early stopping does not count these
    task: Task | None = None
    trained_on: dict[str, Any] | None = None  # what finds and describes its data again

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

    def adopt(self, settings: Mapping[str, Any]) -> None:
        """Take the resolved config that this network was built from."""
        self.save_hyperparameters(dict(settings))
        self.task = build(settings, "task") if settings.get("task") else None
        if isinstance(optimizer := settings.get("optimizer"), Mapping):
            self.lr = optimizer.get("lr", self.lr)

    def training_settings(self) -> dict[str, Any]:
        names = ("one_cycle", "patience", "keep_last", "warmup_epochs")
        return training_settings(self.hparams, {name: getattr(self, name) for name in names})

    def parameter_groups(self) -> list[dict[str, Any]]:
        return [{"params": list(self.parameters()), "lr": self.lr}]

    def monitor(self, name: str) -> str:
        """The logged key that a `monitor` setting stands for."""
        return f"val/{self.task.objective}" if name == OBJECTIVE and self.task else name

    def direction_of(self, name: str) -> str | None:
        """The user's own `direction=`, if the monitor is the objective."""
        return self.hparams.get("direction") if self.monitor(name) == self.monitor(OBJECTIVE) else None
