"""A classifier of windows."""

from typing import Any

from torch import Tensor

from zoo.models.signals.network import WindowNetwork
from zoo.nets.losses import ClassLoss
from zoo.runtime.spec import Spec


class Classifier(WindowNetwork):
    """[batch, channels, samples] -> logits, [batch, classes]."""

    loss_targets = "classes"

    def __init__(self, spec: Spec, **options: Any) -> None:
        super().__init__(spec, len(spec.classes), **options)

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        windows, targets = batch
        return (self.criterion or ClassLoss(label_smoothing=0.05))(self(windows), targets)
