"""Muon, for networks of convolutions. PyTorch's own takes matrices alone, and computes in bfloat16."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch.optim.optimizer import ParamsT

SMALLEST_SIDE = 8  # thinner weights, such as a head's or a front-end's, are no mixing of features
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)  # K. Jordan's quintic, which takes singular values close to 1
ADAM_RMS = 0.2  # of a typical AdamW update, so that one learning rate suits both kinds


class Muon(torch.optim.AdamW):
    """Moves each layer's weights along its orthogonalised momentum, and all other parameters as AdamW does.

    Every direction of a layer then learns at the same pace, which pays most in short trainings.
    """

    def __init__(self, params: ParamsT, lr: float = 1e-3, weight_decay: float = 0.0) -> None:
        super().__init__(params, lr, betas=(0.9, 0.99), weight_decay=weight_decay, foreach=True)

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        loss = closure() if closure else None
        hidden: dict[torch.Tensor, torch.Tensor] = {}
        for group in self.param_groups:
            layers = [p for p in group["params"] if p.grad is not None and _is_layer(p)]
            self._move(layers, group)
            hidden |= {layer: layer.grad for layer in layers}
        for layer in hidden:  # AdamW passes over what has no gradient
            layer.grad = None
        super().step()
        for layer, gradient in hidden.items():
            layer.grad = gradient
        return loss

    @torch.no_grad()
    def _move(self, layers: list[Tensor], group: dict[str, Any]) -> None:
        by_shape = defaultdict(list)
        for layer in layers:
            by_shape[layer.shape].append(layer)
        for alike in by_shape.values():
            directions = torch.stack([self._ahead(layer, group["betas"][0]).flatten(1) for layer in alike])
            size = group["lr"] * ADAM_RMS * max(directions.shape[1:]) ** 0.5
            for layer, update in zip(alike, orthogonalised(directions), strict=True):
                layer.mul_(1 - group["lr"] * group["weight_decay"]).sub_(update.view_as(layer), alpha=size)

    def _ahead(self, layer: Any, momentum: float) -> Tensor:
        """Nesterov's momentum."""
        if not (state := self.state[layer]):
            state |= {"exp_avg": torch.zeros_like(layer), "step": torch.tensor(0.0)}  # AdamW loads by these
        return layer.grad.lerp(state["exp_avg"].lerp_(layer.grad, 1 - momentum), momentum)


def orthogonalised(matrices: Tensor) -> Tensor:
    """[count, rows, columns] with the same singular vectors, and singular values of about 1."""
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalised(matrices.mT).mT.contiguous()
    linear, cubic, quintic = NEWTON_SCHULZ
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = matrices @ matrices.mT
        matrices = matrices.baddbmm(
            gram.baddbmm(gram, gram, beta=cubic, alpha=quintic), matrices, beta=linear
        )
    return matrices


def _is_layer(weights: Tensor) -> bool:
    return weights.ndim > 1 and min(len(weights), weights[0].numel()) >= SMALLEST_SIDE
