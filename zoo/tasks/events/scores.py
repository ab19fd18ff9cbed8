"""Metrics for the events of one class. Each `update` takes one recording."""

from collections.abc import Sequence

import numpy as np
import torch
from torchmetrics import Metric
from torchmetrics.utilities import dim_zero_cat

from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.rates import median_rate_per_min, rate_at, rates_per_min
from zoo.scoring.agreement import agreement
from zoo.tasks.events.matching import match_events

RATE_GRID_S = 0.1


class DetectionScores(Metric):
    """Precision, recall and F1 at a time IoU, false events per minute, and the error of matched durations."""

    full_state_update = False
    hits: torch.Tensor
    false_events: torch.Tensor
    misses: torch.Tensor
    duration_error_s: torch.Tensor
    recorded_s: torch.Tensor

    def __init__(self, min_iou: float = 0.5) -> None:
        super().__init__(sync_on_compute=False)  # one process scores; a sync would wait for the others
        self.min_iou = min_iou
        for name in ("hits", "false_events", "misses", "duration_error_s", "recorded_s"):
            self.add_state(name, torch.tensor(0.0, dtype=torch.float64), dist_reduce_fx="sum")

    def update(self, found: Sequence[Event], truth: Sequence[Event], duration_s: float) -> None:
        pairs = match_events(found, truth, self.min_iou)
        self.hits += len(pairs)
        self.false_events += len(found) - len(pairs)
        self.misses += len(truth) - len(pairs)
        self.duration_error_s += sum(abs(found[i].duration_s - truth[j].duration_s) for i, j in pairs)
        self.recorded_s += duration_s

    def compute(self) -> dict[str, torch.Tensor]:
        found, true = self.hits + self.false_events, self.hits + self.misses
        return {
            "f1": 2 * self.hits / (found + true),
            # Finding nothing where there was something scores 0; with nothing to find there is no score.
            "precision": self.hits / (found.clamp(min=1) if true else found),
            "recall": self.hits / true,
            "false_per_min": 60 * self.false_events / self.recorded_s,
            "duration_mae_s": self.duration_error_s / self.hits,
            "hits": self.hits,
            "false_events": self.false_events,
            "misses": self.misses,
        }


class RateScores(Metric):
    """Rate errors in events per minute, over the recordings that have two true events or more.

    `rate_mae` is unsmoothed and weights recordings by 1 / duration. The others compare each
    recording's median rate. A recording with no estimate counts as an estimate of 0.
    """

    full_state_update = False
    rows: list[torch.Tensor]

    def __init__(self) -> None:
        super().__init__(sync_on_compute=False)
        self.add_state("rows", [], dist_reduce_fx="cat")

    def update(self, found: Sequence[Event], truth: Sequence[Event], duration_s: float) -> None:
        error = rate_error_per_min(found, truth)
        if error is not None:
            row = [error, 1 / duration_s, median_rate_per_min(found) or 0.0, median_rate_per_min(truth)]
            self.rows.append(torch.tensor([row], dtype=torch.float64))

    def compute(self) -> dict[str, torch.Tensor]:
        if not len(self.rows):
            return {}
        errors, weights, estimates, references = dim_zero_cat(self.rows).T
        limits = agreement(estimates.numpy(), references.numpy())
        return {
            "rate_mae": (errors * weights).sum() / weights.sum(),
            "median_rate_mae": (estimates - references).abs().mean(),
            "rate_bias": torch.tensor(limits.bias),
            "rate_loa_low": torch.tensor(limits.low),
            "rate_loa_high": torch.tensor(limits.high),
            "no_estimate": (estimates == 0).sum(),
        }


def rate_error_per_min(found: Sequence[Event], truth: Sequence[Event]) -> float | None:
    """Mean absolute error on a 0.1 s grid from the first true event to the last."""
    middles_s, rates = rates_per_min(truth)
    if not len(rates):
        return None
    grid_s = np.arange(middles_s[0], middles_s[-1], RATE_GRID_S)
    return float(np.abs(rate_at(found, grid_s) - rate_at(truth, grid_s)).mean())
