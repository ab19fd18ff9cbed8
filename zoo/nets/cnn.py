"""Plain convolutional networks over a sequence."""

import math
from collections.abc import Sequence

from torch import Tensor, nn


class CNN(nn.Module):
    """[batch, in_features, steps] -> [batch, dense]: convolutions, max pooling and one dense layer.

    With `pool=None` the mean over all steps replaces the pooling. The network is then far smaller, and
    blind to where in the window a stride begins. `stride` thins the steps at each convolution.
    """

    def __init__(
        self,
        in_features: int,
        steps: int,
        filters: Sequence[int],
        kernel: int,
        pool: int | None,
        dense: int,
        stride: int = 1,
        batch_norm: bool = False,
        dropout: float = 0.0,
    ) -> None:
        super().__init__()
        self.out_features, self.pool = dense, pool
        layers: list[nn.Module] = []
        for before, after in zip([in_features, *filters], filters, strict=False):
            layers.append(nn.Conv1d(before, after, kernel, stride, padding=kernel // 2, bias=not batch_norm))
            layers += [nn.BatchNorm1d(after), nn.ReLU()] if batch_norm else [nn.ReLU()]
            steps = (steps + 2 * (kernel // 2) - kernel) // stride + 1
        self.convolutions = nn.Sequential(*layers, *([nn.MaxPool1d(pool, ceil_mode=True)] if pool else []))
        pooled = filters[-1] * (math.ceil(steps / pool) if pool else 1)
        self.dense = nn.Sequential(nn.Dropout(dropout), nn.Linear(pooled, dense), nn.ReLU())

    def forward(self, sequence: Tensor) -> Tensor:
        hidden = self.convolutions(sequence)
        return self.dense(hidden.flatten(1) if self.pool else hidden.mean(dim=2))


class ConvEncoder(nn.Module):
    """[batch, steps, in_features] -> [batch, steps, width], with `depth` convolutions.

    With a `stride`, each convolution after the first keeps only one step in that many.
    """

    def __init__(self, in_features: int, width: int, depth: int, kernel: int = 5, stride: int = 1) -> None:
        super().__init__()
        self.out_features = width
        layers: list[nn.Module] = []
        for index in range(depth):
            before, step = (width, stride) if index else (in_features, 1)
            convolution = nn.Conv1d(before, width, kernel, step, padding=kernel // 2, bias=False)
            layers += [convolution, nn.BatchNorm1d(width), nn.ReLU()]
        self.layers = nn.Sequential(*layers)

    def forward(self, sequence: Tensor) -> Tensor:
        return self.layers(sequence.transpose(1, 2)).transpose(1, 2)
