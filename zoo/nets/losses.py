"""Cross-entropy, with its focal and class-weighted forms."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from zoo.errors import UserError


class ClassLoss(nn.Module):
    """Takes logits as [batch, classes, ...].

    The targets are class numbers as [batch, ...], for a softmax. Where several classes can hold at once,
    they are floats from 0 to 1 in the shape of the logits, for a sigmoid on each.

    Args:
        gamma: The focal loss's exponent. 0 gives plain cross-entropy.
        weights: One for each class, or "balanced" for the inverse of each class's share of the batch.
        label_smoothing: The share of a target that is spread over the other outcomes.
    """

    def __init__(
        self, gamma: float = 0.0, weights: Sequence[float] | str | None = None, label_smoothing: float = 0.0
    ) -> None:
        super().__init__()
        if gamma < 0 or not 0 <= label_smoothing < 1:
            raise UserError("loss.gamma must be 0 or more, and loss.label_smoothing from 0 to below 1.")
        if weights not in (None, "balanced") and (isinstance(weights, str) or min(weights or [-1]) < 0):
            raise UserError(
                f"loss.weights is {weights}. Give balanced, or a number of 0 or more for each class."
            )
        self.gamma, self.weights, self.label_smoothing = gamma, weights, label_smoothing

    def forward(self, logits: Tensor, targets: Tensor) -> Tensor:
        logits = logits.float().movedim(1, -1).flatten(0, -2)
        if targets.is_floating_point():  # each class is a choice of its own, between absent and present
            present = targets.movedim(1, -1).flatten(0, -2)
            wanted = torch.stack([1 - present, present], -1)
            log_probabilities = functional.logsigmoid(torch.stack([-logits, logits], -1))
        else:
            wanted = functional.one_hot(targets.flatten(), logits.shape[1]).float()
            log_probabilities = logits.log_softmax(-1)
        smoothed = wanted.lerp(torch.full_like(wanted, 1 / wanted.shape[-1]), self.label_smoothing)
        focus = (1 - log_probabilities.exp()).clamp(min=1e-6) ** self.gamma
        losses, weights = (
            -(smoothed * focus * log_probabilities).sum(-1),
            (wanted * self._weights(wanted)).sum(-1),
        )
        return (losses * weights).sum() / weights.sum().clamp(min=1e-6)

    def _weights(self, wanted: Tensor) -> Tensor:
        """Of each outcome, in a shape that broadcasts against `wanted`."""
        if self.weights is None:
            return wanted.new_ones(())
        if self.weights == "balanced":
            return 1 / wanted.sum(0).clamp(min=1)
        if len(self.weights) != wanted.shape[1]:
            raise UserError(f"loss.weights has {len(self.weights)} numbers for {wanted.shape[1]} classes.")
        weights = wanted.new_tensor(self.weights)
        return weights if wanted.dim() == 2 else torch.stack([torch.ones_like(weights), weights], -1)
