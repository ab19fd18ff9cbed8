"""The layers that bring a window of raw samples down to the few steps that a sequence encoder takes."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torchaudio.transforms import FrequencyMasking, TimeMasking

from zoo.nets.normalise import FARTHEST_SD

QUIET_SHARE = 0.25  # of a channel's usual movement: less than this is not magnified any further
MASKED_SHARE = 0.15


class SensorStem(nn.Module):
    """[batch, channels, samples] -> [batch, samples // stride, width]. NaN marks a gap.

    Each channel enters three times. Less the training data's mean, it shows a level, such as the direction
    of gravity. Less the window's own mean, it shows a movement's size, whatever a strap's offset. Divided
    by the window's spread too, it shows that movement's shape, whatever the gain. Without `levels` the first
    is left out.
    """

    mean: Tensor
    sd: Tensor
    gain: Tensor

    def __init__(
        self,
        mean: Sequence[float],
        sd: Sequence[float],
        window_sd: Sequence[float],
        width: int,
        stride: int,
        levels: bool = True,
    ) -> None:
        super().__init__()
        self.out_features, self.levels = width, levels
        self.register_buffer("mean", torch.tensor(mean)[:, None])
        self.register_buffer("sd", torch.tensor(sd)[:, None])
        self.register_buffer("gain", self.sd / torch.tensor(window_sd)[:, None])
        # A long stride is shared with a mean after the ReLU, which keeps the energy of fast movement.
        pooled = next(size for size in (4, 3, 2, 1) if stride % size == 0 and (size == 1 or stride > size))
        step = stride // pooled
        self.layers = nn.Sequential(
            nn.Conv1d(
                (2 + levels) * len(mean), width, step + 2 * (step + 1), step, padding=step + 1, bias=False
            ),
            nn.BatchNorm1d(width),
            nn.ReLU(),
            nn.AvgPool1d(pooled) if pooled > 1 else nn.Identity(),
        )

    def centred(self, samples: Tensor) -> tuple[Tensor, Tensor]:
        """Less the training data's mean, and less the window's. A gap is 0 in both."""
        missing = samples.isnan()
        known = 1 - missing.to(samples.dtype)
        scores = ((samples - self.mean) / self.sd).masked_fill(missing, 0.0)
        count, centred = known.sum(dim=2, keepdim=True).clamp(min=1), samples.masked_fill(missing, 0.0)
        for _ in range(
            2
        ):  # the second pass removes the first one's rounding, which a large level makes large
            centred = (centred - centred.sum(dim=2, keepdim=True) / count) * known
        return scores, centred * (self.gain / self.sd)

    def forward(self, samples: Tensor) -> Tensor:
        scores, centred = self.centred(samples)
        spread = ((centred * centred).mean(dim=2, keepdim=True) + QUIET_SHARE**2).sqrt()
        views = torch.cat([*[scores] * self.levels, centred / 2, centred / spread], dim=1)
        return self.layers(views.clamp(-FARTHEST_SD, FARTHEST_SD)).transpose(1, 2)


class SpectrogramStem(nn.Module):
    """[batch, bands, frames] -> [batch, frames / 8, out_features], with SpecAugment in training.

    Each of its four convolutions halves the bands, and what is left of those is folded into the features.
    """

    def __init__(self, bands: int, frames: int, width: int) -> None:
        super().__init__()
        self.masks = nn.Sequential(
            FrequencyMasking(round(MASKED_SHARE * bands), iid_masks=True),
            TimeMasking(round(MASKED_SHARE * frames), iid_masks=True),
        )
        layers: list[nn.Module] = [nn.BatchNorm2d(1)]
        channels = [1, max(4, width // 3), max(4, 2 * width // 3), width, width]
        for index, (before, after) in enumerate(pairwise(channels)):
            convolution = nn.Conv2d(before, after, 3, (2, 2 if index else 1), padding=1, bias=False)
            layers += [convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]
            bands = (bands + 1) // 2
        self.layers = nn.Sequential(*layers)
        self.layers.to(memory_format=torch.channels_last)  # faster on a CPU
        self.out_features = bands * width

    def forward(self, spectrograms: Tensor) -> Tensor:
        images = self.masks(spectrograms[:, None]) if self.training else spectrograms[:, None]
        return self.layers(images).permute(0, 3, 2, 1).flatten(2)
