"""Learning which waves to read a rate from."""

import torch
from torch import Tensor, nn

from zoo.nets.fusion import Rejection

STRIDE = 2
MULTIPLES = (0.5, 1, 2, 3, 4)  # of each candidate, at which the power is read
PERIODS = (0.5, 1)  # of each candidate, at which the autocorrelation is read


class RhythmNet(nn.Module):
    """[batch, rows, samples] -> logits as [batch, candidates * substeps + 1], the last for no breathing.

    Convolutions over time turn the rows into a few waves. The encoder reads their spectra along the
    candidate rates, where a rhythm looks alike at any pace. The mean and RMS of the convolutions' features
    describe the timbre, which helps to decide whether it is breath at all.
    The last `masks` rows are 1 where there is signal.
    """

    fourier: Tensor
    bands: Tensor
    cosines: Tensor

    def __init__(
        self,
        rows: int,
        masks: int,
        samples: int,
        cycles_per_sample: Tensor,
        width: int,
        waves: int,
        encoder: nn.Module,
        substeps: int,
    ) -> None:
        super().__init__()
        self.masks = masks
        self.entry = _layer(rows, width, 5, stride=STRIDE)
        self.blocks = nn.ModuleList(_layer(width, width, 3, dilation) for dilation in (1, 3))
        self.waves = nn.Conv1d(width, waves, 1)
        for name, matrix in _spectral_matrices(-(-samples // STRIDE), STRIDE * cycles_per_sample).items():
            self.register_buffer(name, matrix.float(), persistent=False)
        features = self.features(waves)
        self.timbre = nn.Linear(2 * width, features)
        self.place = nn.Parameter(torch.zeros(len(cycles_per_sample), features))
        self.encoder = encoder
        self.head = nn.Linear(encoder.out_features, substeps)  # type: ignore[arg-type]
        self.rejection = Rejection(2 * width + self.head.in_features)

    @staticmethod
    def features(waves: int) -> int:
        """For each candidate."""
        return waves * (len(MULTIPLES) + len(PERIODS))

    def forward(self, rows: Tensor) -> Tensor:
        there = rows[:, -self.masks :, ::STRIDE].amax(1, keepdim=True).clamp(0, 1)
        weights = (there / there.sum(2, keepdim=True).clamp(min=1)).transpose(1, 2)
        hidden = self.entry(rows)
        for block in self.blocks:
            hidden = hidden + block(hidden)
        timbre = torch.cat([hidden @ weights, (hidden.square() @ weights + 1e-3).sqrt()], 1)[..., 0]
        waves = self.waves(hidden)
        parts = ((waves - waves @ weights) * there) @ self.fourier
        power = torch.add(*parts.square().chunk(2, 2))
        shares = power / (power.sum(2, keepdim=True) + 1e-4)
        read = torch.cat([4 * (shares @ self.bands + 1e-4).sqrt(), 2 * shares @ self.cosines], 2)
        read = read.reshape(-1, self.place.shape[1], self.place.shape[0]).transpose(1, 2)
        by_rate = self.encoder(read + self.place + self.timbre(timbre)[:, None])
        return self.rejection(self.head(by_rate).flatten(1), timbre, by_rate.amax(1))


def _layer(inputs: int, outputs: int, kernel: int, dilation: int = 1, stride: int = 1) -> nn.Module:
    convolution = nn.Conv1d(inputs, outputs, kernel, stride, dilation * (kernel // 2), dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm1d(outputs), nn.ReLU())


def _spectral_matrices(steps: int, candidates: Tensor) -> dict[str, Tensor]:
    """A Fourier transform as a matrix, which every exporter takes. Frequencies are in cycles a step."""
    resolution = 1 / (1.4 * steps)
    frequencies = torch.arange(resolution, 0.45, resolution, dtype=torch.float64)[:, None]
    angles = 2 * torch.pi * frequencies * torch.arange(steps)
    taper = torch.hann_window(steps + 2, periodic=False, dtype=torch.float64)[1:-1] ** 0.25
    centres = torch.cat([multiple * candidates for multiple in MULTIPLES])
    widths = (0.035 * centres).clamp(min=0.6 * resolution)
    return {
        "fourier": (torch.cat([angles.cos(), angles.sin()]) * taper / steps**0.5).T.contiguous(),
        "bands": torch.exp(-0.5 * ((frequencies - centres) / widths).clamp(-6, 6) ** 2),
        "cosines": torch.cat(
            [torch.cos(2 * torch.pi * frequencies * each / candidates) for each in PERIODS], 1
        ),
    }
