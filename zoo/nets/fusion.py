"""Fusing any number of traces into a belief about the rate."""

import torch
from torch import Tensor, nn


class FusionNet(nn.Module):
    """[batch, traces, measures, candidates] -> logits as [batch, candidates * substeps].

    All traces pass through the same layers and are then pooled, so any of them may be absent (all zero).
    The encoder runs along the candidate rates, where it sees each one's multiples and fractions.
    """

    def __init__(
        self, traces: int, measures: int, trace_width: int, encoder: nn.Module, substeps: int
    ) -> None:
        super().__init__()
        self.read = nn.Linear(measures, trace_width)
        self.identity = nn.Parameter(torch.zeros(traces, 1, trace_width))
        self.context = nn.Linear(trace_width, trace_width, bias=False)
        self.weigh = nn.Linear(trace_width, trace_width)
        self.encoder = encoder
        self.head = nn.Linear(encoder.out_features, substeps)  # type: ignore[arg-type]

    def forward(self, evidence: Tensor) -> Tensor:
        evidence = evidence.transpose(2, 3)
        present = (evidence[:, :, :1, :1] > 0).to(evidence.dtype)
        hidden = (self.read(evidence) + self.identity).relu()
        # What a trace says at its best tells how far to trust it elsewhere.
        hidden = (self.weigh(hidden) + self.context(hidden.amax(2, keepdim=True))).relu() * present
        mean = hidden.sum(1) / present.sum(1).clamp(min=1)
        return self.head(self.encoder(torch.cat([mean, hidden.amax(1)], 2))).flatten(1)
