"""Two-dimensional convolutions ahead of a sequence encoder."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from zoo.errors import UserError


class ConvStem(nn.Module):
    """[batch, steps, bands] -> what `encoder` gives. Each layer halves the bands and keeps the steps.

    Sharing weights across frequency lets a pattern learned from one voice be known at another pitch.
    With a `stride`, the encoder takes one step for that many, and shares out its features among them.
    """

    def __init__(
        self,
        in_features: int,
        width: int,
        depth: int,
        encoder: Callable[..., Any],
        channels: Sequence[int],
        stride: int = 1,
    ) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        bands = in_features
        for index, (before, after) in enumerate(pairwise([1, *channels])):
            steps = stride if index == min(1, len(channels) - 1) else 1  # the first layer hears every step
            convolution = nn.Conv2d(before, after, (steps + 2, 3), (steps, 2), padding=1, bias=False)
            layers += [convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]
            bands = (bands + 1) // 2
        self.layers = nn.Sequential(*layers)
        self.layers.to(memory_format=torch.channels_last)  # faster on a CPU
        self.encoder = encoder(bands * channels[-1], width=width, depth=depth)
        self.stride, self.out_features = stride, self.encoder.out_features // stride
        if self.encoder.out_features % stride:
            raise UserError(f"model.width must be a multiple of the stride of {stride}.")

    def forward(self, sequence: Tensor) -> Tensor:
        whole_strides = pad(sequence, (0, 0, 0, self.stride - 1))
        hidden = self.encoder(self.layers(whole_strides[:, None]).permute(0, 2, 3, 1).flatten(2))
        return hidden.reshape(hidden.shape[0], -1, self.out_features)[:, : sequence.shape[1]]
