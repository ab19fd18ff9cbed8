"""Two-dimensional convolutions ahead of a sequence encoder."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import torch
from torch import Tensor, nn


class ConvStem(nn.Module):
    """[batch, steps, bands] -> what `encoder` gives. Each layer halves the bands and keeps the steps.

    Sharing weights across frequency lets a pattern learned from one voice be known at another pitch.
    """

    def __init__(
        self, in_features: int, width: int, depth: int, encoder: Callable[..., Any], channels: Sequence[int]
    ) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        bands = in_features
        for before, after in pairwise([1, *channels]):
            convolution = nn.Conv2d(before, after, 3, stride=(1, 2), padding=1, bias=False)
            layers += [convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]
            bands = (bands + 1) // 2
        self.layers = nn.Sequential(*layers)
        self.layers.to(memory_format=torch.channels_last)  # faster on a CPU
        self.encoder = encoder(bands * channels[-1], width=width, depth=depth)
        self.out_features = self.encoder.out_features

    def forward(self, sequence: Tensor) -> Tensor:
        return self.encoder(self.layers(sequence[:, None]).permute(0, 2, 3, 1).flatten(2))
