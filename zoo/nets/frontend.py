"""Raw audio to a scaled Mel spectrogram, with parts that can learn."""

import math
from typing import Literal

import torch
from nnAudio.features import MelSpectrogram
from torch import Tensor
from torch.nn.functional import pad

from zoo.errors import UserError
from zoo.nets.spectrum import TwoStagePower, fft_power, is_exporting
from zoo.nets.thawing import Thawable

MIN_POWER = 1e-10
EMPTY_BAND_SHARE = 1e-4  # of the strongest band's power; lifting weaker ones further would only lift noise


class MelFrontend(Thawable):
    """[batch, samples] -> [batch, bands, frames] within about 0 to 1; frame t covers hop t of the audio.

    `db_first` is the published order: decibels, then the Mel bank. `scaling` is `minmax` per clip
    (as published), `peak` (the `range_db` below the clip's loudest point) or `fixed`, which looks at
    no other frame and so suits causal models. `flatten`, from 0 to 1, is spectral whitening: it equalises
    the bands' mean power over the clip, which removes the microphone's frequency response.
    A trainable part stays frozen until `thaw()`.
    """

    static_bank: Tensor

    def __init__(
        self,
        sample_rate: int,
        trainable: Literal["stft", "mel"] | None = None,
        bands: int = 64,
        window_s: float = 0.032,
        hop_s: float = 0.02,
        db_first: bool = False,
        scaling: Literal["minmax", "peak", "fixed"] = "peak",
        range_db: float = 70.0,
        flatten: float = 0.0,
    ) -> None:
        super().__init__()
        if trainable not in ("stft", "mel", None) or scaling not in ("minmax", "peak", "fixed"):
            raise UserError(
                "frontend.trainable is stft, mel or null; frontend.scaling is minmax, peak or fixed."
            )
        self.trainable, self.bands, self.db_first = trainable, bands, db_first
        if flatten and (db_first or scaling == "fixed"):
            raise UserError(
                "frontend.flatten needs db_first=false and a scaling other than fixed. Set it to 0."
            )
        self.scaling, self.range_db, self.flatten = scaling, range_db, flatten
        self.n_fft, self.hop = 2 ** round(math.log2(window_s * sample_rate)), round(hop_s * sample_rate)
        self.nnaudio = MelSpectrogram(
            sr=sample_rate,
            n_fft=self.n_fft,
            n_mels=bands,
            hop_length=self.hop,
            center=False,
            trainable_mel=trainable == "mel",
            trainable_STFT=trainable == "stft",
            verbose=False,
        )
        # For export, as runtimes lack an FFT or have a slow one. It needs a hop that is a multiple of 8.
        window = self.nnaudio.stft.window_mask.flatten()
        self.two_stage = TwoStagePower(window, self.hop) if self.hop % 8 == 0 else None
        self.register_buffer("static_bank", self.nnaudio.mel_basis.detach().clone(), persistent=False)

    def forward(self, audio: Tensor, static: bool = False) -> Tensor:
        """With `static`, what the front-end gave before it learned anything."""
        # A frozen part is bypassed rather than marked requires_grad=False, which DDP reads only once.
        learned = None if static or not self.is_thawed else self.trainable
        with torch.autocast(audio.device.type, enabled=False):  # half precision would drown the quiet bins
            power = self._power(audio.float(), learned == "stft")
            bank = self.nnaudio.mel_basis if learned == "mel" else self.static_bank
            band_sums = self.static_bank.sum(dim=1, keepdim=True).clamp(min=MIN_POWER)
            if self.db_first:
                return self._scale(bank @ self._decibels(power) / band_sums)
            # Negative weights would make negative power, and its logarithm NaN.
            return self._scale(self._decibels(self._flattened(bank.clamp(min=0) @ power / band_sums)))

    def _power(self, audio: Tensor, learned: bool) -> Tensor:
        overhang = self.n_fft - self.hop
        audio = pad(audio, (overhang // 2, overhang - overhang // 2))
        if self.two_stage and is_exporting() and not learned:
            return self.two_stage(audio)
        if learned or is_exporting():
            parts = self.nnaudio.stft(audio[:, None], output_format="Complex")
            return parts[..., 0].square() + parts[..., 1].square()
        return fft_power(audio, self.nnaudio.stft.window_mask.flatten(), self.hop)

    def _flattened(self, power: Tensor) -> Tensor:
        if not self.flatten:
            return power
        band_means = power.mean(dim=2, keepdim=True).clamp(min=MIN_POWER)
        shares = band_means / band_means.amax(dim=1, keepdim=True)
        return power / shares.clamp(min=EMPTY_BAND_SHARE) ** self.flatten

    def _decibels(self, power: Tensor) -> Tensor:
        level_db = 10 * power.clamp(min=MIN_POWER).log10()
        if self.scaling == "fixed":
            return level_db
        return torch.maximum(level_db, level_db.amax(dim=(1, 2), keepdim=True) - self.range_db)

    def _scale(self, level_db: Tensor) -> Tensor:
        if self.scaling == "fixed":
            full_scale_db = 20 * math.log10(self.n_fft / 4)  # a sine of amplitude 1 under a Hann window
            return ((level_db - full_scale_db) / self.range_db + 1).clamp(min=0)
        top_db = level_db.amax(dim=(1, 2), keepdim=True)
        if self.scaling == "peak":
            # Digital silence has no peak to refer to, and stays at 0.
            top_db = top_db.clamp(min=10 * math.log10(MIN_POWER) + self.range_db)
            return ((level_db - top_db) / self.range_db + 1).clamp(min=0)
        bottom_db = level_db.amin(dim=(1, 2), keepdim=True)
        return (level_db - bottom_db) / (top_db - bottom_db).clamp(min=self.range_db / 10)
