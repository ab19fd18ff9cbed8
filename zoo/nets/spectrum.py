"""Short-time power spectra: by an FFT for training, and by common operators for export."""

import math

import torch
from torch import Tensor, nn
from torch.nn.functional import conv1d


def is_exporting() -> bool:
    """Whether torch.export or the TorchScript tracer is recording this call."""
    return torch.compiler.is_exporting() or torch.jit.is_tracing()


def fft_power(audio: Tensor, window: Tensor, hop: int) -> Tensor:
    """[batch, samples] -> [batch, bins, frames]."""
    spectrum = torch.fft.rfft(audio.unfold(1, len(window), hop) * window)
    return spectrum.real.square().addcmul_(spectrum.imag, spectrum.imag).transpose(1, 2)


class TwoStagePower(nn.Module):
    """[batch, samples] -> power as [batch, bins, frames], by one Cooley-Tukey step.

    The samples are split into `lanes` polyphase components. A grouped convolution windows and transforms
    each, and one matrix product combines them. That is far less work than the DFT as one convolution.
    """

    within: Tensor
    across: Tensor

    def __init__(self, window: Tensor, hop: int) -> None:
        super().__init__()
        size = len(window)
        self.lanes = math.gcd(hop, 2 ** (size.bit_length() // 2))
        self.stride, self.bins = hop // self.lanes, size // 2 + 1
        samples = torch.arange(size).reshape(-1, self.lanes).T  # [lanes, taps]
        taps = torch.arange(size // self.lanes)
        kernels = _twiddles(taps[:, None] * samples[:, None], size) * window[samples][:, None]
        within = torch.stack([kernels.real, kernels.imag], 1).reshape(-1, 1, len(taps))
        turns = _twiddles(torch.arange(self.lanes // 2 + 1)[:, None] * torch.arange(self.lanes), self.lanes)
        across = torch.cat(
            [torch.view_as_real(turns.conj().resolve_conj()), torch.view_as_real(1j * turns.conj())]
        )
        self.register_buffer("within", within.float(), persistent=False)
        self.register_buffer("across", across.flatten(1).float(), persistent=False)

    def forward(self, audio: Tensor) -> Tensor:
        batch = audio.shape[0]
        phases = audio[:, : audio.shape[1] // self.lanes * self.lanes].reshape(batch, -1, self.lanes)
        partial = conv1d(phases.transpose(1, 2), self.within, stride=self.stride, groups=self.lanes)
        parts = self.across @ partial.reshape(batch, 2 * self.lanes, -1)
        real, imaginary = parts.square().chunk(2, dim=1)
        return (real + imaginary).reshape(batch, -1, partial.shape[2])[:, : self.bins]


def _twiddles(steps: Tensor, per_turn: int) -> Tensor:
    return torch.exp(-2j * math.pi * (steps % per_turn).double() / per_turn)
