"""A regressor of one or more values for each window."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import l1_loss

from zoo.models.signals.network import WindowNetwork
from zoo.nets.spectral_peaks import SpectralPeaks
from zoo.nets.windows import SensorStem
from zoo.runtime.spec import Spec

FAR = torch.finfo(torch.float32).max
FROZEN_NORM_FROM = 0.5  # the share of the epochs after which batch normalisation keeps its statistics


class Regressor(WindowNetwork):
    """[batch, channels, samples] -> [batch, targets], in the targets' own units.

    Many targets are rates, so for sensors the frequencies of spectral peaks add to the encoder's result.
    The loss compares standard scores, so that each target counts alike whatever its unit.
    """

    loss_targets = "values"
    target_mean: Tensor
    target_sd: Tensor
    target_floor: Tensor

    def __init__(self, spec: Spec, dropout: float = 0.0, **options: Any) -> None:
        targets = spec.parameters["targets"]
        super().__init__(spec, len(targets), dropout=dropout, **options)
        if isinstance(self.stem, SensorStem):
            self.peaks = SpectralPeaks(
                len(spec.channels), spec.parameters["window"], max(4, options["width"] // 2)
            )
            self.peak_head = nn.Linear(self.peaks.out_features, len(targets), bias=False)
        floors = [0.0 if own.get("lowest", -1) >= 0 else -FAR for own in targets]  # a rate is never negative
        self.register_buffer("target_floor", torch.tensor(floors), persistent=False)
        for key in ("mean", "sd"):  # not stored: a fine-tuned network takes those of its new targets
            self.register_buffer(
                f"target_{key}", torch.tensor([own[key] for own in targets]), persistent=False
            )

    def on_train_epoch_start(self) -> None:
        super().on_train_epoch_start()
        # A batch's own statistics shift all of its outputs, which would be the floor of the error.
        is_late = self.current_epoch >= max(2, FROZEN_NORM_FROM * (self.trainer.max_epochs or 0))
        for module in self.modules():
            if isinstance(module, nn.BatchNorm1d):
                module.train(not is_late)

    def forward(self, windows: Tensor) -> Tensor:
        return torch.maximum(
            self.standard_scores(windows) * self.target_sd + self.target_mean, self.target_floor
        )

    def standard_scores(self, windows: Tensor) -> Tensor:
        scores = super().forward(windows)
        if isinstance(self.stem, SensorStem):
            scores = scores + self.peak_head(self.peaks(self.stem.centred(windows)[1]))
        return scores

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        windows, targets = batch
        known, scores = targets.isfinite(), (targets - self.target_mean) / self.target_sd
        return (self.criterion or l1_loss)(self.standard_scores(windows).float()[known], scores[known])
