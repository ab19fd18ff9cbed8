"""The settings of a network's training, from which its optimiser, callbacks and checkpoints are made."""

from collections.abc import Callable, Mapping
from typing import Any

from lightning import LightningModule
from torch import Tensor, nn

from zoo.errors import UserError
from zoo.models.base import Model
from zoo.models.building import build, build_callable
from zoo.models.defaults import training_settings
from zoo.models.monitors import OBJECTIVE
from zoo.nets.losses import ClassLoss
from zoo.runtime.spec import Spec
from zoo.tasks.base import Task


class Trainable(LightningModule, Model):
    """The base of `Network`. Built from a config, it keeps that as its `hparams`, and has its task."""

    warmup_epochs = 0  # early stopping does not count these
    loss_targets: str | None = None  # "classes" or "values", if its `loss` calls the `criterion`
    criterion: Callable[[Tensor, Tensor], Tensor] | None = None  # from the `loss` group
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

        if settings.get("loss"):
            # Not as a submodule, so that the weights of a model do not depend on its loss.
            vars(self)["criterion"] = self._criterion(settings)

    def _criterion(self, settings: Mapping[str, Any]) -> Callable[[Tensor, Tensor], Tensor]:
        if not self.loss_targets:
            raise UserError(f"{type(self).__name__} has a loss of its own. Leave out loss=.")
        criterion = build_callable(settings, "loss")
        unsuited = {"classes": (nn.HuberLoss, nn.L1Loss, nn.MSELoss), "values": (ClassLoss,)}
        if isinstance(criterion, unsuited[self.loss_targets]):
            raise UserError(
                f"This model learns {self.loss_targets}, which this loss= is not for. Choose another."
            )
        if isinstance(criterion, nn.Module) and list(criterion.parameters()):
            raise UserError(
                "This loss has parameters, which nothing would train. Move them into the network."
            )
        return criterion

    def on_fit_start(self) -> None:
        if isinstance(self.criterion, nn.Module):
            self.criterion.to(self.device)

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
