"""Reading frequencies off a window's spectrum, which a convolution over time learns only slowly."""

import math

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool1d, batch_norm, conv1d

MAX_SAMPLES = 512  # a longer window is averaged down to this
MAX_BINS = 64
FRAME_SHARES = (2, 6)  # frames of a half and of a sixth of the window: one for slow rhythms, one for changes


class SpectralPeaks(nn.Module):
    """[batch, channels, samples], centred -> [batch, out_features]: frequencies, each standardised."""

    def __init__(self, channels: int, samples: int, width: int, heads: int = 8) -> None:
        super().__init__()
        self.pooled = math.ceil(samples / MAX_SAMPLES)
        frames = [max(2, samples // self.pooled // share) for share in FRAME_SHARES]
        self.scales = nn.ModuleList(SoftArgmax(channels, frame, width, heads) for frame in frames)
        self.out_features = heads * len(frames)
        self.norm = nn.BatchNorm1d(self.out_features, affine=False)

    def forward(self, centred: Tensor) -> Tensor:
        slower = avg_pool1d(centred, self.pooled)
        peaks, norm = torch.cat([scale(slower) for scale in self.scales], dim=1), self.norm
        if norm.training and len(peaks) == 1:  # a lone window has no spread of its own
            return batch_norm(peaks, norm.running_mean, norm.running_var)
        return norm(peaks)


class SoftArgmax(nn.Module):
    """[batch, channels, samples] -> [batch, heads]: each head's expected bin, averaged over the frames.

    Convolutions along frequency score the bins from all channels together, so a head can pass over a peak
    that another channel explains. Bin 0 stands for no rhythm. Each head starts on another octave.
    """

    basis: Tensor
    bins: Tensor

    def __init__(self, channels: int, frame: int, width: int, heads: int) -> None:
        super().__init__()
        self.hop, bins = max(1, frame // 2), torch.arange(min(MAX_BINS, frame // 2 + 1)).float()
        angles = 2 * math.pi * bins[:, None] * torch.arange(frame) / frame
        basis = (
            torch.cat([angles.cos(), angles.sin()]) * torch.hann_window(frame + 2, False)[1:-1] * 4 / frame
        )
        self.register_buffer("basis", basis[:, None], persistent=False)
        self.register_buffer("bins", bins, persistent=False)
        self.scores = nn.Sequential(
            nn.Conv1d(2 * channels, width, 5, padding=2, bias=False),
            nn.BatchNorm1d(width),
            nn.ReLU(),
            nn.Conv1d(width, width, 3, padding=2, dilation=2, bias=False),
            nn.BatchNorm1d(width),
            nn.ReLU(),
            nn.Conv1d(width, heads, 1),
        )
        octaves = (bins + 1).log2()
        centres = torch.linspace(0.3, 0.9, heads)[:, None] * octaves[-1]
        self.prior = nn.Parameter(-((octaves - centres) ** 2).clamp(max=9) / 8)

    def forward(self, centred: Tensor) -> Tensor:
        batch, channels, count = centred.shape[0], centred.shape[1], self.bins.shape[0]
        parts = conv1d(centred.flatten(0, 1)[:, None], self.basis, stride=self.hop)
        power = parts[:, :count] ** 2 + parts[:, count:] ** 2
        amplitude = (power + 1e-6).sqrt().unflatten(0, (batch, channels)).permute(0, 3, 1, 2).flatten(0, 1)
        views = torch.cat([amplitude / amplitude.amax(dim=2, keepdim=True), (amplitude + 0.02).log()], dim=1)
        # The factor lets the few steps of a short training make a head sharp.
        attention = (4 * (self.scores(views) + self.prior)).softmax(dim=2)
        return (attention @ self.bins).unflatten(0, (batch, -1)).mean(dim=1)
