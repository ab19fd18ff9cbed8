"""A regressor of one or more values for each window."""

import math
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import l1_loss

from zoo.errors import UserError
from zoo.models.signals.network import WindowNetwork
from zoo.nets.spectral_peaks import SpectralPeaks
from zoo.nets.windows import SensorStem
from zoo.runtime.spec import Spec

EXPONENT_GAIN = 2.0  # lets an exponent reach 0 within a short training
FAR = torch.finfo(torch.float32).max
FROZEN_NORM_FROM = 0.5  # the share of the epochs after which batch normalisation keeps its statistics


class Regressor(WindowNetwork):
    """[batch, channels, samples] -> [batch, targets], in the targets' own units.

    Many targets are rates, so for sensors the frequencies of spectral peaks add to the encoder's result.
    The loss compares standard scores, so that each target counts alike whatever its unit.

    Training plays each window up to `tempo` times faster or slower, so that a network reads a rate from the
    rhythm and not from whose window it is. A positive target is taken to follow a learned power of that
    speed, which is near 1 for a rate and near 0 for a level.
    """

    loss_targets = "values"
    target_mean: Tensor
    target_sd: Tensor
    target_floor: Tensor

    def __init__(self, spec: Spec, dropout: float = 0.0, tempo: float = 1.5, **options: Any) -> None:
        if not tempo >= 1:
            raise UserError(f"model.tempo is {tempo}. Give 1 or more.")
        targets = spec.parameters["targets"]
        super().__init__(spec, len(targets), dropout=dropout, **options)
        if isinstance(self.stem, SensorStem):
            self.peaks = SpectralPeaks(
                len(spec.channels), spec.parameters["window"], max(4, options["width"] // 2)
            )
            self.peak_head = nn.Linear(self.peaks.out_features, len(targets), bias=False)
        self.tempo, self.tempo_exponent = tempo, nn.Parameter(torch.full([len(targets)], 1 / EXPONENT_GAIN))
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
        if self.training and self.tempo > 1:
            log_speeds = math.log(self.tempo) * (2 * torch.rand(len(windows), 1, device=self.device) - 1)
            values = (
                self.standard_scores(played_at(windows, log_speeds.exp())).float() * self.target_sd
                + self.target_mean
            )
            exponents = EXPONENT_GAIN * self.tempo_exponent * (self.target_floor == 0)
            found = (values * (-exponents * log_speeds).exp() - self.target_mean) / self.target_sd
        else:
            found = self.standard_scores(windows).float()
        known, scores = targets.isfinite(), (targets - self.target_mean) / self.target_sd
        return (self.criterion or l1_loss)(found[known], scores[known])


def played_at(windows: Tensor, speeds: Tensor) -> Tensor:
    """[batch, channels, samples] at [batch, 1] times their speed, about the middle, with mirrored ends."""
    last = windows.shape[-1] - 1
    places = last / 2 + (torch.arange(last + 1, device=windows.device) - last / 2) * speeds
    places = (last - (last - places.abs()).abs()).clamp(0, last)[:, None].expand_as(windows)
    before = places.long().clamp(max=last - 1)
    return windows.gather(2, before).lerp(windows.gather(2, before + 1), places - before)
