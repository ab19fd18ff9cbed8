"""An exponential moving average of the weights, which is what is validated, saved and exported."""

from collections.abc import Sequence

import torch
from lightning.pytorch.callbacks import WeightAveraging
from torch import Tensor

from zoo.errors import UserError

RAMP_STEPS = 10


class MovingAverage(WeightAveraging):
    """The decay starts low and rises to `decay`, so a short training is not tied to its first weights."""

    def __init__(self, decay: float = 0.999) -> None:
        if not 0 <= decay < 1:
            raise UserError(f"The decay of weight averaging is {decay}. Give a share below 1, such as 0.999.")
        super().__init__(multi_avg_fn=_Blend(decay))


class _Blend:
    """No closure, which could not be sent to other processes."""

    def __init__(self, decay: float) -> None:
        self.decay = decay

    @torch.no_grad()
    def __call__(self, averages: Sequence[Tensor], latest: Sequence[Tensor], count: Tensor) -> None:
        decay = min(self.decay, (1 + int(count)) / (RAMP_STEPS + int(count)))
        for average, value in zip(averages, latest, strict=True):
            if average.is_floating_point():
                average.lerp_(value, 1 - decay)
            else:  # a count or a flag
                average.copy_(value)
