"""A temporal convolutional network."""

from torch import Tensor, nn

from zoo.nets.memory import Past


class TCN(nn.Module):
    """[batch, steps, in_features] -> [batch, steps, width].

    Residual blocks whose dilation doubles, so a step sees `(kernel - 1) * (2**depth - 1)` others:
    half on each side, or all in the past when `causal`.
    """

    def __init__(
        self,
        in_features: int,
        width: int,
        depth: int,
        kernel: int = 3,
        dropout: float = 0.1,
        causal: bool = False,
    ) -> None:
        super().__init__()
        self.out_features = width
        self.stem = nn.Sequential(nn.Conv1d(in_features, width, 1), nn.BatchNorm1d(width))
        self.blocks = nn.ModuleList(
            _block(width, kernel, 2**level, dropout, causal) for level in range(depth)
        )

    def forward(self, sequence: Tensor) -> Tensor:
        hidden = self.stem(sequence.transpose(1, 2))
        for block in self.blocks:
            hidden = hidden + block(hidden)
        return hidden.relu().transpose(1, 2)


def _block(width: int, kernel: int, dilation: int, dropout: float, causal: bool) -> nn.Module:
    reach = (kernel - 1) * dilation
    return nn.Sequential(
        Past(reach) if causal else nn.ConstantPad1d((reach - reach // 2, reach // 2), 0.0),
        nn.Conv1d(width, width, kernel, dilation=dilation, bias=False),
        nn.BatchNorm1d(width),
        nn.ReLU(),
        nn.Dropout1d(dropout),
        nn.Conv1d(width, width, 1),
    )
