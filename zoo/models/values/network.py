"""A regressor of one or more values for each window."""

from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import l1_loss

from zoo.models.signals.network import WindowNetwork
from zoo.runtime.spec import Spec


class Regressor(WindowNetwork):
    """[batch, channels, samples] -> [batch, targets], in the targets' own units.

    The loss compares standard scores, so that each target counts alike whatever its unit.
    """

    loss_targets = "values"
    target_mean: Tensor
    target_sd: Tensor

    def __init__(self, spec: Spec, dropout: float = 0.0, **options: Any) -> None:
        targets = spec.parameters["targets"]
        super().__init__(spec, len(targets), dropout=dropout, **options)
        for key in ("mean", "sd"):  # not stored: a fine-tuned network takes those of its new targets
            self.register_buffer(
                f"target_{key}", torch.tensor([own[key] for own in targets]), persistent=False
            )

    def forward(self, windows: Tensor) -> Tensor:
        return super().forward(windows) * self.target_sd + self.target_mean

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        windows, targets = batch
        known, scores = targets.isfinite(), (targets - self.target_mean) / self.target_sd
        return (self.criterion or l1_loss)(super().forward(windows).float()[known], scores[known])
