"""A learnable Mel filter bank with per-channel energy normalisation (PCEN), in few parameters."""

import math

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool1d, conv1d, pad

from zoo.errors import UserError
from zoo.nets.memory import Past
from zoo.nets.spectrum import TwoStagePower, fft_power, is_exporting
from zoo.nets.thawing import Thawable

POOL = 4  # frames that share a gain
QUIETEST = 1e-4  # a magnitude near that of 16-bit rounding; the gain rises no further
EMPTY_BAND_SHARE = 0.02  # of the mean magnitude; lifting weaker bands further would only lift noise
LOG_RANGE = 7.0  # brings the output to about 0 to 1


class AdaptiveMel(Thawable):
    """[batch, samples] -> [batch, bands, frames], whatever the recording's level; digital silence gives 0.

    Each band is a Gaussian filter on the Mel scale, followed by a variant of PCEN: the band is divided by
    a power of its own smoothed level, and compressed by a logarithm. A band learns five numbers: its centre
    and width, and PCEN's time constant, exponent and floor. The smoothing covers the `reach_s` around a
    frame, or when `causal` the `reach_s` before it.

    As in `MelFrontend`, `flatten` is how far the bands are equalised, here the exponent before it learns,
    and `range_db` is the range of levels that spans 0 to 1.
    """

    trainable = "bands"
    window: Tensor
    initial: Tensor

    def __init__(
        self,
        sample_rate: int,
        bands: int = 48,
        window_s: float = 0.032,
        hop_s: float = 0.02,
        reach_s: float = 5.0,
        causal: bool = False,
        flatten: float | None = None,
        range_db: float | None = None,
    ) -> None:
        super().__init__()
        self.n_fft, self.hop = 2 ** round(math.log2(window_s * sample_rate)), round(hop_s * sample_rate)
        if not 0 < self.hop <= self.n_fft or bands < 1 or reach_s <= 0:
            raise UserError("frontend needs bands, a reach_s above 0, and a hop_s from 0 to its window_s.")
        if not 0 <= (flatten or 0) <= 1 or (range_db is not None and range_db <= 0):
            raise UserError("frontend.flatten lies from 0 to 1, and frontend.range_db above 0.")
        self.log_range = LOG_RANGE if range_db is None else range_db * math.log(10) / 20
        exponent_logit = 0.85 if flatten is None else float(torch.tensor(float(flatten)).logit(1e-3))
        self.sample_rate, self.bands, self.causal = sample_rate, bands, causal
        self.pool_s = POOL * self.hop / sample_rate
        half = max(1, round(reach_s / self.pool_s / 2))
        self.gain_reach = (2 * half, 0) if causal else (half, half)  # in pools, back and ahead
        self.past_samples, self.past_levels = Past(self.n_fft - self.hop), Past(self.gain_reach[0])
        self.register_buffer("window", torch.hann_window(self.n_fft), persistent=False)
        self.two_stage = TwoStagePower(self.window, self.hop) if self.hop % 8 == 0 else None

        # Rows: the centre in band spacings, the logit of the exponent, and the logs of the other three.
        shared = torch.tensor([0.0, math.log(0.5), math.log(2.0), exponent_logit, math.log(0.02)])
        self.register_buffer("initial", shared[:, None].repeat(1, bands), persistent=False)
        self.initial[0] = torch.arange(1, bands + 1)
        self.change = nn.Parameter(torch.zeros_like(self.initial))

    def forward(self, audio: Tensor, static: bool = False) -> Tensor:
        """With `static`, what the front-end gave before it learned anything."""
        centres, widths, time_constants_s, exponents, floors = self._band_parameters(static)
        with torch.autocast(audio.device.type, enabled=False):  # half precision would drown the quiet bins
            bins = self._spacings(torch.linspace(0, self.sample_rate / 2, self.n_fft // 2 + 1).to(centres))
            # The clamp keeps the Gaussians' tails from becoming denormal numbers, which are slow.
            bank = (-0.5 * ((bins - centres) / widths).square().clamp(max=60)).softmax(dim=1)
            magnitudes = (bank @ self._power(audio.float()) + 1e-16).sqrt()
            levels = self._smoothed_levels(magnitudes, time_constants_s)
            overall = levels.mean(dim=1, keepdim=True) + QUIETEST
            gains = (levels / overall + EMPTY_BAND_SHARE) ** -exponents / (overall * floors)
            gains = gains[..., None].expand(-1, -1, -1, POOL).flatten(2)[..., : magnitudes.shape[2]]
            return (magnitudes * gains + 1).log() / self.log_range

    def described(self, static: bool = False) -> dict[str, list[float]]:
        """Each band's parameters. `memory_s` is PCEN's time constant, and `evening_out` its exponent."""
        centres, widths, time_constants_s, exponents, floors = (
            row[:, 0].detach() for row in self._band_parameters(static)
        )
        half_height = math.sqrt(2 * math.log(2)) * widths
        columns = {
            "centre_hz": self._hertz(centres),
            "width_hz": self._hertz(centres + half_height) - self._hertz(centres - half_height),
            "memory_s": time_constants_s,
            "evening_out": exponents,
            "floor_db": 20 * floors.log10(),
        }
        return {name: values.tolist() for name, values in columns.items()}

    def _band_parameters(self, static: bool) -> tuple[Tensor, ...]:
        rows = self.initial if static or not self.is_thawed else self.initial + self.change
        centres, widths, time_constants, exponents, floors = rows[..., None]
        return centres, widths.exp(), time_constants.exp(), exponents.sigmoid(), floors.exp()

    def _power(self, audio: Tensor) -> Tensor:
        overhang = self.n_fft - self.hop
        audio = self.past_samples(audio) if self.causal else pad(audio, (overhang // 2, -(-overhang // 2)))
        if not is_exporting():
            return fft_power(audio, self.window, self.hop)
        if not self.two_stage:
            raise UserError("To export this front-end, frontend.hop_s must be a multiple of 8 samples.")
        return self.two_stage(audio)

    def _smoothed_levels(self, magnitudes: Tensor, time_constants_s: Tensor) -> Tensor:
        """An exponentially weighted moving average of each band, with one value for every POOL frames."""
        back, ahead = self.gain_reach
        distances_s = torch.arange(-back, ahead + 1).abs().to(time_constants_s) * self.pool_s
        weights = (-(distances_s / time_constants_s).clamp(max=30)).softmax(dim=1)
        pooled = avg_pool1d(pad(magnitudes, (0, POOL - 1)), POOL)
        return conv1d(pad(self.past_levels(pooled), (0, ahead)), weights[:, None], groups=self.bands)

    def _spacings(self, hertz: Tensor) -> Tensor:
        """The Mel scale, in units of the distance between two bands."""
        return (1 + hertz / 700).log() / self._log_spacing

    def _hertz(self, spacings: Tensor) -> Tensor:
        return 700 * (spacings * self._log_spacing).expm1()

    @property
    def _log_spacing(self) -> float:
        return math.log1p(self.sample_rate / 2 / 700) / (self.bands + 1)
