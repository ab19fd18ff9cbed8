"""Two-dimensional convolutions ahead of a sequence encoder."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from zoo.errors import UserError
from zoo.nets.memory import Past


class ConvStem(nn.Module):
    """[batch, steps, bands] -> what `encoder` gives. Each layer halves the bands and keeps the steps.

    Sharing weights across frequency lets a pattern learned from one voice be known at another pitch.
    With a `stride`, the encoder takes one step for that many, and splits its features among them.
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
            steps = stride if index == min(1, len(channels) - 1) else 1  # the first layer sees every step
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


class BandFold(nn.Module):
    """[batch, bands, frames] -> [batch, out_features, 1, steps], with a step for every four frames.

    Each layer halves the bands, and the first two also halve the frames. What is left of the bands is
    folded into the channels. It is causal: a step depends on no frame after its own four.
    """

    stride = 4

    def __init__(self, bands: int, channels: Sequence[int]) -> None:
        super().__init__()
        if len(channels) < 2:
            raise UserError(f"channels is {list(channels)}. Give two layers or more, as in [16,32].")
        layers: list[nn.Module] = []
        for index, (before, after) in enumerate(pairwise([1, *channels])):
            frames, stride = (3, 2) if index < 2 else (1, 1)
            convolution = nn.Conv2d(before, after, (3, frames), (2, stride), padding=(1, 0), bias=False)
            layers += [Past(frames - stride), convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]
            bands = (bands + 1) // 2
        self.layers = nn.Sequential(*layers)
        self.layers.to(memory_format=torch.channels_last)  # faster on a CPU
        self.out_features = bands * channels[-1]

    def forward(self, spectrograms: Tensor) -> Tensor:
        return self.layers(spectrograms[:, None]).permute(0, 3, 2, 1).flatten(2).transpose(1, 2)[:, :, None]


class FoldedStem(nn.Module):
    """[batch, frames, bands] -> [batch, frames, `out_features`]: a `BandFold`, then `encoder` on its steps.

    A linear layer gives each of a step's frames features of its own, so edges keep a frame's precision.
    """

    out_features = 8

    def __init__(
        self, in_features: int, width: int, depth: int, encoder: Callable[..., Any], channels: Sequence[int]
    ) -> None:
        super().__init__()
        self.fold = BandFold(in_features, channels)
        self.encoder = encoder(self.fold.out_features, width=width, depth=depth)
        self.unfold = nn.Linear(self.encoder.out_features, self.fold.stride * self.out_features)

    def forward(self, sequence: Tensor) -> Tensor:
        whole_steps = pad(sequence.transpose(1, 2), (0, -sequence.shape[1] % self.fold.stride))
        hidden = self.unfold(self.encoder(self.fold(whole_steps)[:, :, 0].transpose(1, 2)))
        return hidden.reshape(hidden.shape[0], -1, self.out_features)[:, : sequence.shape[1]]
