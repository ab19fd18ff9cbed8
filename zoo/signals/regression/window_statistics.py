"""Features of one signal, for all windows at once. Samples lie along the last axis."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

DFA_SCALES = 6


def signal_features(samples: np.ndarray, unit: str) -> dict[str, np.ndarray]:
    """Twelve features by name. A name ends in the feature's unit, unless it has none."""
    ordered, length = np.sort(samples), samples.shape[-1]

    def quantile(share: float) -> np.ndarray:
        below, part = divmod(share * (length - 1), 1)
        return (1 - part) * ordered[..., int(below)] + part * ordered[..., int(below) + 1]

    mean = samples.mean(axis=-1)
    centred = samples - mean[..., None]
    hann, waves = _taper_and_waves(length)
    tapered = centred * hann
    amplitudes = np.hypot(*np.split(tapered @ waves, 2, axis=-1)) * 2 / hann.sum()
    return {
        f"max_{unit}": ordered[..., -1],
        f"min_{unit}": ordered[..., 0],
        f"mean_{unit}": mean,
        f"median_{unit}": quantile(0.5),
        f"sd_{unit}": np.sqrt(np.vecdot(centred, centred) / length),
        f"q1_{unit}": quantile(0.25),
        f"q3_{unit}": quantile(0.75),
        "dfa": dfa_exponent(centred),
        f"energy_{unit}_squared": np.vecdot(tapered, tapered) / (hann @ hann),  # by Parseval's theorem
        **{f"fft{index + 1}_{unit}": amplitudes[..., index] for index in range(3)},
    }


def dfa_exponent(samples: np.ndarray) -> np.ndarray:
    """Detrended fluctuation analysis: 0.5 for white noise, 1.5 for a random walk, NaN for a constant."""
    length = samples.shape[-1]
    profile = np.cumsum(samples, axis=-1).astype(float)  # an offset adds a trend, which each box removes
    # Boxes of under 10 samples bias the exponent upwards, so only short windows use them.
    scales = np.unique(np.geomspace(min(10, length // 8), length // 4, DFA_SCALES).round().astype(int))
    variances = []
    for scale in scales:
        rows, boxes = samples.shape[:-1], length // scale
        covered = profile[..., : boxes * scale]
        trends = (covered.reshape(*rows, boxes, scale) @ _lines(scale)).reshape(*rows, 2 * boxes)
        # What the trends do not explain, by Pythagoras, without building the residuals.
        variances.append((np.vecdot(covered, covered) - np.vecdot(trends, trends)) / (boxes * scale))
    log_scales = np.log(scales) - np.log(scales).mean()
    log_fluctuations = np.log(np.stack(variances, axis=-1).clip(1e-30)) / 2
    exponents = log_fluctuations @ log_scales / (log_scales @ log_scales)
    return np.where(np.ptp(samples, axis=-1) > 0, exponents, np.nan)


def similarity_at(samples: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """[windows, samples] -> the normalised autocorrelation of each window at its own lag."""
    length = samples.shape[-1]
    centred = samples - samples.mean(axis=-1, keepdims=True)
    padded = np.concatenate([centred, np.zeros_like(centred)], axis=-1)
    later = sliding_window_view(padded, length, axis=-1)[np.arange(len(lags)), lags]
    earlier = centred * (np.arange(length) < length - lags[:, None])
    return np.vecdot(earlier, later) / (np.sqrt(np.vecdot(earlier, earlier) * np.vecdot(later, later)) + 1e-9)


def autocorrelation(samples: np.ndarray) -> np.ndarray:
    """[windows, channels, samples] -> [windows, lags], from -1 to 1, with the channels weighted alike."""
    length = samples.shape[-1]
    centred = samples - samples.mean(axis=-1, keepdims=True)
    scaled = centred / (centred.std(axis=-1, keepdims=True) + 1e-9)
    size = fft.next_fast_len(2 * length, real=True)
    products = fft.irfft((np.abs(fft.rfft(scaled, size)) ** 2).sum(axis=1), size)[:, :length]
    power = (scaled**2).sum(axis=1)
    # Each lag is normalised by the two stretches that it compares, so long lags are not played down.
    heads, tails = np.cumsum(power, axis=-1)[:, ::-1], np.cumsum(power[:, ::-1], axis=-1)[:, ::-1]
    return products / (np.sqrt(heads * tails) + 1e-9)


@lru_cache
def _taper_and_waves(length: int) -> tuple[np.ndarray, np.ndarray]:
    """A Hann window, and the cosines and sines of FFT bins 1 to 3, which cost less than all bins."""
    angles = 2 * np.pi * np.arange(length)[:, None] / length * [1, 2, 3]
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    return signal.get_window("hann", length).astype(np.float32), waves.astype(np.float32)


@lru_cache
def _lines(length: int) -> np.ndarray:
    """An orthonormal basis of the straight lines."""
    return np.linalg.qr(np.vander(np.arange(length), 2))[0]
