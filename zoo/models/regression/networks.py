"""Networks that give one value for a window of sensor data."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from zoo.errors import UserError
from zoo.models.network import Network
from zoo.models.regression.checks import check_suits
from zoo.models.regression.cost import cost_of_features
from zoo.nets.cnn import CNN
from zoo.nets.normalise import Normalise
from zoo.runtime.regression.windows import FEATURES, RAW, SEQUENCE, WindowInputs
from zoo.runtime.spec import Spec
from zoo.scoring.cost import SignalCost


def resized(layers: Sequence[int], width: int | None, depth: int | None) -> list[int]:
    """The layers' widths, scaled so that the widest has `width`, and cut or continued to `depth` layers."""
    for name, size in (("width", width), ("depth", depth)):
        if size is not None and (not isinstance(size, int) or size < 1):
            raise UserError(f"model.{name} is {size}. Give a whole number, 1 or more.")
    scaled = [max(1, round(each * width / max(layers))) if width else each for each in layers]
    return (scaled + scaled[-1:] * depth)[:depth] if depth else scaled


class WindowNetwork(Network):
    """Inputs in their own units -> [batch, 1] in the target's unit. A subclass gives `summarise` and `head`.

    It learns squared error, or with `relative` the absolute error of the logarithm, which is near to MAPE.
    """

    views: Sequence[str] = (RAW, SEQUENCE)
    head: nn.Module

    def __init__(self, spec: Spec, *, view: str, relative: bool = False, **training: Any) -> None:
        check_suits(spec, view, self.views, relative)
        super().__init__(spec.using("window_network"), **training)
        scales, target = spec.parameters["normalisation"], spec.parameters["target"]
        self.normalise = Normalise(scales["mean"], scales["sd"], flag_missing=view != RAW)
        self.steps = WindowInputs.of(spec).windowing.length if view == RAW else spec.parameters["steps"]
        self.relative = relative
        low, high = (math.log(target[end]) if relative else target[end] for end in ("lowest", "highest"))
        self.middle, self.spread = (low + high) / 2, (high - low) / 4 or 1.0

    @abstractmethod
    def summarise(self, scores: Tensor) -> Tensor:
        """[batch, features, steps] -> [batch, width]"""

    def forward(self, inputs: Tensor) -> Tensor:
        # The training targets lie within +-2. Beyond twice that range a network is only guessing.
        scaled = self.middle + self.spread * self._score(inputs).mean(1, keepdim=True).clamp(-4, 4)
        return scaled.exp() if self.relative else scaled

    def loss(self, batch: Any) -> Tensor:
        inputs, targets = batch
        wanted = ((targets.log() if self.relative else targets) - self.middle) / self.spread
        error = functional.l1_loss if self.relative else functional.mse_loss
        scores = self._score(inputs)
        return error(scores, wanted[:, None].expand_as(scores))

    def signal_cost(self) -> SignalCost | None:
        return cost_of_features(self.spec)

    def _score(self, inputs: Tensor) -> Tensor:
        """[batch, members]: each learns alone, and the estimate is their mean."""
        return self.head(self.summarise(self.normalise(inputs if inputs.dim() == 3 else inputs[..., None])))


class WindowCNN(WindowNetwork):
    """The options that are not about training are those of `zoo.nets.cnn.CNN`."""

    def __init__(
        self,
        spec: Spec,
        *,
        filters: Sequence[int],
        kernel: int,
        pool: int | None,
        dense: int,
        stride: int = 1,
        batch_norm: bool = False,
        dropout: float = 0.0,
        width: int | None = None,
        depth: int | None = None,
        **common: Any,
    ) -> None:
        super().__init__(spec, **common)
        features, filters = self.normalise.out_features, resized(filters, width, depth)
        self.cnn = CNN(features, self.steps, filters, kernel, pool, dense, stride, batch_norm, dropout)
        self.head = nn.Linear(dense, 1)

    def summarise(self, scores: Tensor) -> Tensor:
        return self.cnn(scores)


class FeatureCNN(WindowNetwork):
    """The published CNN, whose convolutions run along one window's list of features."""

    views = (FEATURES,)

    def __init__(
        self,
        spec: Spec,
        *,
        filters: Sequence[int],
        kernel: int,
        pool: int,
        dense: int,
        width: int | None = None,
        depth: int | None = None,
        **common: Any,
    ) -> None:
        super().__init__(spec, **common)
        self.cnn = CNN(1, self.normalise.out_features, resized(filters, width, depth), kernel, pool, dense)
        self.head = nn.Linear(dense, 1)

    def summarise(self, scores: Tensor) -> Tensor:
        return self.cnn(scores.transpose(1, 2))


class WindowEnsemble(WindowNetwork):
    """Several small CNNs. The options that are not about training are those of `zoo.nets.cnn.CNN`."""

    def __init__(
        self,
        spec: Spec,
        *,
        members: int,
        filters: Sequence[int],
        kernel: int,
        dense: int,
        stride: int,
        width: int | None = None,
        depth: int | None = None,
        **common: Any,
    ) -> None:
        super().__init__(spec, **common)
        if members < 1:
            raise UserError(f"model.members is {members}. Give 1 or more.")
        filters = resized(filters, width, depth)
        layout = (self.normalise.out_features, self.steps, filters, kernel, None, dense, stride, True)
        self.members = nn.ModuleList(nn.Sequential(CNN(*layout), nn.Linear(dense, 1)) for _ in range(members))
        self.head = nn.Identity()

    def summarise(self, scores: Tensor) -> Tensor:
        return torch.cat([member(scores) for member in self.members], 1)


class WindowEncoder(WindowNetwork):
    """A TCN or an LSTM, read out at its last step or as the mean of all.

    Raw samples go in `patch_s` at a time, which keeps the sequence short whatever the sample rate.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., Any],
        width: int,
        depth: int,
        readout: str,
        patch_s: float,
        **common: Any,
    ) -> None:
        super().__init__(spec, **common)
        if readout not in ("last", "mean"):
            raise UserError(f"model.readout is {readout!r}. Choose last or mean.")
        self.readout = readout
        raw = spec.parameters["view"] == RAW
        self.patch = min(max(1, round(patch_s * spec.sample_rate)), self.steps // 2) if raw else 1
        self.encoder = encoder(self.normalise.out_features * self.patch, width, depth)
        self.head = nn.Linear(self.encoder.out_features, 1)

    def summarise(self, scores: Tensor) -> Tensor:
        samples = scores[..., self.steps % self.patch :].transpose(1, 2)
        patches = samples.reshape(-1, self.steps // self.patch, self.normalise.out_features * self.patch)
        encoded = self.encoder(patches)
        return encoded[:, -1] if self.readout == "last" else encoded.mean(dim=1)


class WindowMLP(WindowNetwork):
    """`hidden` gives each layer's width as a share of the number of features. `l2` penalises the weights."""

    views = (FEATURES,)
    NARROWEST = 8  # heart rate alone is one feature, and one ReLU cannot bend

    def __init__(
        self,
        spec: Spec,
        *,
        hidden: Sequence[float],
        l2: float,
        width: int | None = None,
        depth: int | None = None,
        **common: Any,
    ) -> None:
        super().__init__(spec, **common)
        features = len(spec.parameters["normalisation"]["names"])
        layers = [max(self.NARROWEST, round(share * features)) for share in hidden]
        widths = [self.normalise.out_features, *resized(layers, width, depth)]
        self.layers = nn.ModuleList(map(nn.Linear, widths, widths[1:]))
        self.head, self.l2 = nn.Linear(widths[-1], 1), l2

    def summarise(self, scores: Tensor) -> Tensor:
        hidden = scores[..., 0]
        for layer in self.layers:
            hidden = layer(hidden).relu()
        return hidden

    def loss(self, batch: Any) -> Tensor:
        if not self.training:
            return super().loss(batch)
        squares = [values.square().sum() for name, values in self.named_parameters() if "weight" in name]
        return super().loss(batch) + self.l2 * torch.stack(squares).sum()
