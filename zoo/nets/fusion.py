"""Fusing any number of traces into a posterior over the rate."""

import torch
from torch import Tensor, nn


class FusionNet(nn.Module):
    """[batch, traces, measures, candidates] -> logits as [batch, candidates * substeps].

    All traces pass through the same layers and are then pooled, so any of them may be absent (all zero).
    The encoder runs along the candidate rates, where it sees each one's multiples and fractions.
    One that `rejects` has one more logit, for no breathing.
    """

    def __init__(
        self,
        traces: int,
        measures: int,
        trace_width: int,
        encoder: nn.Module,
        substeps: int,
        rejects: bool = False,
    ) -> None:
        super().__init__()
        self.read = nn.Linear(measures, trace_width)
        self.identity = nn.Parameter(torch.zeros(traces, 1, trace_width))
        self.context = nn.Linear(trace_width, trace_width, bias=False)
        self.weigh = nn.Linear(trace_width, trace_width)
        self.encoder = encoder
        self.head = nn.Linear(encoder.out_features, substeps)  # type: ignore[arg-type]
        self.rejection = Rejection(2 * self.head.in_features) if rejects else None

    def forward(self, evidence: Tensor) -> Tensor:
        evidence = evidence.transpose(2, 3)
        present = (evidence[:, :, :1, :1] > 0).to(evidence.dtype)
        hidden = (self.read(evidence) + self.identity).relu()
        # A trace's strongest features, over all rates, tell how reliable it is.
        hidden = (self.weigh(hidden) + self.context(hidden.amax(2, keepdim=True))).relu() * present
        mean = hidden.sum(1) / present.sum(1).clamp(min=1)
        by_rate = self.encoder(torch.cat([mean, hidden.amax(1)], 2))
        logits = self.head(by_rate).flatten(1)
        return self.rejection(logits, by_rate.mean(1), by_rate.amax(1)) if self.rejection else logits


class Rejection(nn.Module):
    """Appends a logit for no breathing. The rates' logits are normalised, so their offset cannot sway it."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.odds = nn.Sequential(nn.Linear(features, 48), nn.ReLU(), nn.Linear(48, 1))

    def forward(self, logits: Tensor, *summaries: Tensor) -> Tensor:
        return torch.cat([logits.log_softmax(1), self.odds(torch.cat(summaries, 1))], 1)
