"""Quantisation-aware training: the network learns to bear the rounding of int8."""

from functools import partial
from typing import Any

import torch
from lightning import Callback, LightningModule, Trainer
from torch import Tensor, nn

from zoo.errors import UserError

Layer = nn.Conv1d | nn.Conv2d | nn.Linear
ACTIVATION_STEPS = 255
WEIGHT_STEPS = 63  # on each side of 0. The ONNX files have 7 bits, and the other formats 8


class QuantizationAware(Callback):
    """In each training step, rounds the weights and inputs of all layers but the front-end's.

    Validation, checkpoints and the weights stay in floating point. `zoo export quantize=int8` converts them.
    """

    def on_fit_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if not _layers(pl_module):
            raise UserError(
                "This network has no convolution or linear layer to quantise. Leave the callback out."
            )

    def on_train_batch_start(self, trainer: Trainer, pl_module: LightningModule, *_: Any) -> None:
        for layer in _layers(pl_module):
            vars(layer)["forward"] = partial(_fake_quantized, layer)

    def on_train_batch_end(self, trainer: Trainer, pl_module: LightningModule, *_: Any) -> None:
        for layer in _layers(pl_module):
            vars(layer).pop("forward", None)


def _layers(network: nn.Module) -> list[Any]:
    """A subclass may have a `forward` of its own, and is left alone."""
    return [
        module
        for name, module in network.named_modules()
        if type(module) in (nn.Conv1d, nn.Conv2d, nn.Linear) and "frontend" not in name.split(".")
    ]


def _fake_quantized(layer: Layer, inputs: Tensor) -> Tensor:
    """The batch sets the inputs' range. Weights have a range for each output channel."""
    low, high = torch.aminmax(inputs.detach())
    inputs = _rounded(inputs, (high.clamp(min=0) - low.clamp(max=0)) / ACTIVATION_STEPS)
    largest = layer.weight.detach().abs().amax(dim=[*range(1, layer.weight.ndim)], keepdim=True)
    weight = _rounded(layer.weight, largest / WEIGHT_STEPS)
    if isinstance(layer, nn.Linear):
        return nn.functional.linear(inputs, weight, layer.bias)
    return layer._conv_forward(inputs, weight, layer.bias)


def _rounded(values: Tensor, step: Tensor) -> Tensor:
    """With the straight-through estimator: the gradient passes as if nothing were rounded."""
    step = step.clamp(min=torch.finfo(step.dtype).tiny)
    return values + ((values / step).round() * step - values).detach()
