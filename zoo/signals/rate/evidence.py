"""Features of a window of each trace, measured at each candidate rate.

None of them depends on a trace's unit, offset or sign.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy import fft, signal

from zoo.signals.rate.kinds import TRACES, rows_of
from zoo.signals.rate.posterior import STEP, SUBSTEPS, candidate_rates, rates_from_posterior
from zoo.signals.rate.presets import Preset

__all__ = ["MEASURES", "STEP", "SUBSTEPS", "candidate_rates", "evidence", "rates_from_posterior"]

MEASURES = (
    "present",  # the share of the window that the trace covers
    "power",  # in a narrow band at the rate, as a share of all
    "log_power",
    "centroid",  # of that band
    "autocorrelation",  # at one period
    "strength",  # of a wide band, against the others at the same moment
    "count",  # the cycles in that band, against those that the rate would give
    "weighted_count",  # the same, where the band is strong
    "jitter",  # of its frequency
    "flutter",  # of its amplitude
)
HEART_MEASURES = (
    "depth",  # of the swing, against the beats' own size: a steady pulse has none
    "breaths_per_beat",  # if the candidate were the true rate
)
WIDE_BAND = 0.3  # the standard deviation of a wide band, in the logarithm of the rate
ROWS = 32  # at a time, so that their bands stay in the processor's cache


def evidence(windows: np.ndarray, preset: Preset) -> np.ndarray:
    """[..., samples] -> [..., measures, candidates]. All zero for a trace that is flat or mostly missing."""
    bank, rows = _bank(preset), windows.reshape(-1, windows.shape[-1])
    result = np.zeros((len(rows), len(MEASURES), len(bank.rates_hz)), np.float32)
    present = np.isfinite(rows)
    spread = np.fmax.reduce(rows, axis=1) - np.fmin.reduce(rows, axis=1)
    usable = (present.mean(axis=1) >= 0.3) & (spread > 1e-9 * np.fmax.reduce(np.abs(rows), axis=1))
    for part in np.array_split(np.flatnonzero(usable), -(-usable.sum() // ROWS)) if usable.any() else ():
        waves = _levelled(rows[part], present[part], bank)
        result[part, 0] = present[part].mean(axis=1, keepdims=True)
        result[part, 1:] = np.stack([*_spectral(waves, bank), *_cyclic(waves, present[part], bank)], 1)
    return result.reshape(*windows.shape[:-1], *result.shape[1:])


def heart_evidence(windows: np.ndarray, preset: Preset, kinds: Mapping[str, str]) -> np.ndarray:
    """[windows, traces, samples] -> `evidence`, and HEART_MEASURES for the traces of heartbeats."""
    usual, lag = evidence(windows, preset), max(1, preset.sample_rate // 2)
    more = np.zeros((*usual.shape[:2], len(HEART_MEASURES), usual.shape[3]), np.float32)
    means, swings = np.abs(_means(windows)), _means(np.abs(windows[..., lag:] - windows[..., :-lag]))
    for name, rows in rows_of(kinds).items():
        if "interval" not in (traces := TRACES[kinds[name]]):
            continue
        sizes = means[:, rows][:, [traces.index("amplitude" if t == "baseline" else t) for t in traces]]
        more[:, rows, 0] = (np.log10(swings[:, rows] / (sizes + 1e-300) + 1e-5) + 2).clip(max=3)[..., None]
        interval_s = means[:, rows.start + traces.index("interval"), None, None]
        more[:, rows, 1] = 2 * np.log(4 * candidate_rates(preset) / 60 * interval_s + 1e-3)
    return np.concatenate([usual, np.nan_to_num(more) * (usual[:, :, :1] > 0)], axis=2)


def _means(values: np.ndarray) -> np.ndarray:
    counts = np.isfinite(values).sum(axis=-1)
    return np.nansum(values, axis=-1) / np.where(counts, counts, np.nan)


class _Bank:
    """The filter bank of one preset, as [candidates, frequencies]."""

    def __init__(self, preset: Preset) -> None:
        self.rates_hz = candidate_rates(preset)[:, None] / 60
        self.length = fft.next_fast_len(2 * preset.window, real=True)
        resolution_hz = preset.sample_rate / self.length
        self.kept = min(self.length // 2, fft.next_fast_len(int(1.4 * self.rates_hz.max() / resolution_hz)))
        frequencies_hz = np.maximum(np.arange(self.kept), 1e-3) * resolution_hz
        distance = np.log(frequencies_hz / self.rates_hz)
        width = np.maximum(0.6 * STEP, 0.6 * resolution_hz / self.rates_hz)
        narrow = np.exp(-0.5 * (distance / width) ** 2)
        narrow *= self.rates_hz / narrow.sum(axis=1, keepdims=True)  # power per octave
        self.narrow, self.moment = narrow.astype(np.float32), (narrow * distance / width).astype(np.float32)
        self.wide = (np.exp(-0.5 * (distance / WIDE_BAND) ** 2) * (np.abs(distance) < 2)).astype(np.float32)
        self.cosines = np.cos(2 * np.pi * frequencies_hz / self.rates_hz).astype(np.float32)
        self.taper = signal.windows.tukey(preset.window, 0.25).astype(np.float32)
        # The wide bands come back from the inverse transform at fewer moments than there were samples.
        self.moments = np.arange(self.kept * preset.window // self.length) * self.length // self.kept
        self.turn = (2 * np.pi * self.rates_hz / (self.kept * resolution_hz)).astype(np.float32)
        all_hz = fft.rfftfreq(self.length, 1 / preset.sample_rate)
        self.trend = np.exp(-((all_hz / preset.high_pass_hz) ** 2))


_bank = lru_cache(maxsize=8)(_Bank)


def _levelled(rows: np.ndarray, present: np.ndarray, bank: _Bank) -> np.ndarray:
    """Detrended and scaled to unit size, with bursts soft-clipped and gaps set to zero."""
    counts = present.sum(axis=1, keepdims=True)
    centred = np.where(present, rows - np.nansum(rows, axis=1, keepdims=True) / counts, 0.0)
    spectra = fft.rfft(np.stack([centred, present]), bank.length) * bank.trend
    total, weight = fft.irfft(spectra, bank.length)[..., : rows.shape[1]]
    waves = np.where(present, centred - total / np.maximum(weight, 1e-6), 0.0)
    size = np.abs(waves).sum(axis=1, keepdims=True) / counts
    return np.tanh(waves / (3 * size + 1e-300)).astype(np.float32)


def _spectral(waves: np.ndarray, bank: _Bank) -> list[np.ndarray]:
    power = np.abs(fft.rfft(waves * bank.taper, bank.length)[:, : bank.kept]) ** 2 + 1e-12
    bands = power @ bank.narrow.T
    shares = bands / bands.sum(axis=1, keepdims=True)
    autocorrelation = power @ bank.cosines.T / power.sum(axis=1, keepdims=True)
    return [
        4 * np.sqrt(shares),
        np.log(shares + 1e-4) / 2 + 2.5,
        power @ bank.moment.T / bands,
        2 * autocorrelation,
    ]


def _cyclic(waves: np.ndarray, present: np.ndarray, bank: _Bank) -> list[np.ndarray]:
    """Breath counting in every wide band: its analytic signal turns once a cycle."""
    spectra = fft.rfft(waves, bank.length)[:, None, : bank.kept]
    analytic = fft.ifft(spectra * bank.wide, overwrite_x=True)[..., : len(bank.moments)]
    turns = analytic[..., 1:] * analytic[..., :-1].conj() * np.exp(-1j * bank.turn)
    excess = np.arctan2(turns.imag.copy(), turns.real.copy()) / bank.turn  # frequency / rate - 1
    power = np.abs(turns) + 1e-12
    amplitude = np.sqrt(power)
    weights = present[:, bank.moments[1:], None].astype(np.float32)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)

    def mean(values: np.ndarray) -> np.ndarray:
        return (values @ weights)[..., 0]

    count, mean_power = mean(excess), mean(power) + 1e-12
    return [
        3 * mean(amplitude / amplitude.max(axis=1, keepdims=True)),
        np.tanh(8 * count) * 2,
        np.tanh(8 * mean(excess * power) / mean_power) * 2,
        np.log(mean(np.abs(excess - count[..., None])) + 0.01) + 2,
        np.log(np.maximum(1 - mean(amplitude) ** 2 / mean_power, 0) + 0.01) + 2,
    ]
