"""A long short-term memory network, in one direction or both."""

import torch
from torch import Tensor, nn


class LSTM(nn.Module):
    """[batch, steps, in_features] -> [batch, steps, width], or twice the width when `bidirectional`."""

    def __init__(
        self, in_features: int, width: int, depth: int, bidirectional: bool = False, dropout: float = 0.1
    ) -> None:
        super().__init__()
        self.out_features = width * (2 if bidirectional else 1)
        self.norm = nn.BatchNorm1d(in_features)
        between_layers = dropout if depth > 1 else 0.0
        self.lstm = nn.LSTM(
            in_features, width, depth, batch_first=True, dropout=between_layers, bidirectional=bidirectional
        )

    def forward(self, sequence: Tensor) -> Tensor:
        normalised = self.norm(sequence.transpose(1, 2)).transpose(1, 2)
        with torch.autocast("cpu", enabled=False):  # many CPUs have no LSTM in half precision
            return self.lstm(normalised.float())[0]


class ReluLSTM(nn.Module):
    """[batch, steps, in_features] -> [batch, steps, width], with ReLU where an LSTM has tanh.

    Nothing bounds its state, and it runs a step at a time, so it is for short sequences.
    """

    def __init__(self, in_features: int, width: int, depth: int) -> None:
        super().__init__()
        self.out_features = width
        self.gates = nn.ModuleList(
            nn.Linear(size + width, 4 * width) for size in [in_features, *[width] * (depth - 1)]
        )

    def forward(self, sequence: Tensor) -> Tensor:
        for gates in self.gates:
            hidden = cell = sequence.new_zeros(sequence.shape[0], self.out_features)
            outputs = []
            for step in sequence.unbind(1):
                enter, keep, new, leave = gates(torch.cat([step, hidden], 1)).chunk(4, 1)
                cell = keep.sigmoid() * cell + enter.sigmoid() * new.relu()
                outputs.append(hidden := leave.sigmoid() * cell.relu())
            sequence = torch.stack(outputs, 1)
        return sequence
