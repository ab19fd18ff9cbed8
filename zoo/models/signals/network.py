"""A network that gives a few numbers for a window."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from zoo.errors import UserError
from zoo.models.network import Network
from zoo.models.weights import load_with_other_classes
from zoo.nets.frontend import MelFrontend
from zoo.nets.windows import SensorStem, SpectrogramStem
from zoo.runtime.spec import Spec

MEL_BANK_LR = 1e-6  # as published: a learned filter bank's weights are far smaller than a layer's


def sensor_stem(spec: Spec, width: int, max_steps: int) -> tuple[SensorStem, int]:
    """The stem that leaves at most `max_steps` of a window, and the samples in each step."""
    stride = math.ceil(spec.parameters["window"] / max_steps)
    stride += stride % 2 if stride > 3 else 0  # an even one can be shared between two layers
    ones = [1.0] * len(spec.channels)  # for a datamodule of the user's own, which scales its channels itself
    scales = spec.parameters.get("normalisation", {"mean": [0.0] * len(ones), "sd": ones, "window_sd": ones})
    # A level says nothing about a rate, and would only tell the network whose window this is.
    return SensorStem(**scales, width=width, stride=stride, levels=not spec.parameters.get("rates")), stride


def check_size(width: Any, depth: Any) -> None:
    if not all(isinstance(each, int) and each > 0 for each in (width, depth)):
        raise UserError(f"model.width is {width} and model.depth is {depth}. Give whole numbers from 1.")


class WindowNetwork(Network):
    """[batch, channels, samples] -> [batch, outputs]: a stem, an encoder, its mean and maximum, and a head.

    Args:
        encoder: Builds the sequence encoder from its input's features, `width` and `depth`.
        frontend: Builds the Mel front-end from the sample rate. Audio needs one, and sensors take none.
        max_steps: For sensors, the longest sequence that the encoder gets.
    """

    def __init__(
        self,
        spec: Spec,
        outputs: int,
        *,
        encoder: Callable[..., Any],
        width: int,
        depth: int,
        frontend: Callable[[int], Any] | None = None,
        max_steps: int = 100,
        dropout: float = 0.2,
        **recipe: Any,
    ) -> None:
        check_size(width, depth)
        if "window" not in spec.parameters:
            raise UserError(
                "This model needs the length of a window in samples, as `window` in the spec's parameters."
            )
        if bool(frontend) == ("sensors" in spec.parameters or spec.channels != ["audio"]):
            raise UserError("Audio needs a frontend=, such as static, and sensors take none.")
        super().__init__(spec, **recipe)
        self.frontend = frontend(int(spec.sample_rate)) if frontend else None
        self.stem: SensorStem | SpectrogramStem
        if self.frontend is None:
            self.stem, _ = sensor_stem(spec, width, max_steps)
        else:
            self.stem = SpectrogramStem(
                self.frontend.bands, spec.parameters["window"] // self.frontend.hop, width
            )
        self.encoder = encoder(self.stem.out_features, width=width, depth=depth)
        self.dropout, self.head = nn.Dropout(dropout), nn.Linear(2 * self.encoder.out_features, outputs)

    def forward(self, windows: Tensor) -> Tensor:
        hidden = self.encoder(self.stem(windows if self.frontend is None else self.frontend(windows[:, 0])))
        return self.head(self.dropout(torch.cat([hidden.mean(dim=1), hidden.amax(dim=1)], dim=1)))

    def on_train_start(self) -> None:
        super().on_train_start()
        if self.frontend is not None:
            self.frontend.thaw()

    def parameter_groups(self) -> list[dict[str, Any]]:
        if not (isinstance(self.frontend, MelFrontend) and self.frontend.trainable):
            return super().parameter_groups()
        rest = [parameter for name, parameter in self.named_parameters() if not name.startswith("frontend.")]
        bank = {"params": list(self.frontend.parameters()), "lr": MEL_BANK_LR, "weight_decay": 0.0}
        return [{"params": rest, "lr": self.lr}, bank]

    def start_with_other_classes(self, weights: Path, known: Sequence[str]) -> None:
        load_with_other_classes(self, [self.head], weights, self.spec.classes, known)
