"""Features of one signal, for all windows at once. Samples lie along the last axis."""

import numpy as np
from scipy import fft, signal

DFA_SCALES = 8


def signal_features(samples: np.ndarray, unit: str) -> dict[str, np.ndarray]:
    """Twelve features by name. A name ends in the feature's unit, unless it has none."""
    ordered, length = np.sort(samples), samples.shape[-1]

    def quantile(share: float) -> np.ndarray:
        below, part = divmod(share * (length - 1), 1)
        return (1 - part) * ordered[..., int(below)] + part * ordered[..., int(below) + 1]

    mean = samples.mean(axis=-1)
    centred = samples - mean[..., None]
    hann = signal.get_window("hann", length).astype(samples.dtype)
    tapered = centred * hann
    amplitudes = np.abs(fft.rfft(tapered)[..., 1:4]) * 2 / hann.sum()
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
    profile = np.cumsum(samples - samples.mean(axis=-1, keepdims=True), axis=-1)
    # Boxes of under 10 samples bias the exponent upwards, so only short windows use them.
    scales = np.unique(np.geomspace(min(10, length // 8), length // 4, DFA_SCALES).round().astype(int))
    variances = []
    for scale in scales:
        boxes = profile[..., : length // scale * scale].reshape(-1, scale)
        lines = np.linalg.qr(np.vander(np.arange(scale), 2))[0].astype(profile.dtype)
        residuals = (boxes - boxes @ lines @ lines.T).reshape(*profile.shape[:-1], length // scale * scale)
        variances.append(np.vecdot(residuals, residuals) / residuals.shape[-1])
    log_scales = np.log(scales) - np.log(scales).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        exponents = np.log(np.stack(variances, axis=-1)) / 2 @ log_scales / (log_scales @ log_scales)
    return np.where(np.ptp(samples, axis=-1) > 0, exponents, np.nan)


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
