"""Features that sum up a window of any signal, for a forest.

They are plain NumPy that export can trace, so a forest needs no Python on a device either.
"""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

LAGS = 16
MAX_PAIRED_CHANNELS = 9  # the number of correlations grows with the square of this
FRAME_S, BANDS, COEFFICIENTS = 0.032, 40, 16
TINY = 1e-10


def sensor_features(windows: Any, channels: int, length: int) -> Any:
    """[batch, channels, length] -> [batch, features]. A gap takes the mean of the rest of its window.

    The mean difference at each of several lags shows a rhythm's period, and needs no Fourier transform.
    """
    known = np.isfinite(windows)
    count = np.maximum(known.astype(np.float32).sum(axis=2, keepdims=True), 1)
    mean = np.where(known, windows, 0).sum(axis=2, keepdims=True) / count
    centred = np.where(known, windows - mean, 0)
    centred = np.where(
        known, centred - centred.sum(axis=2, keepdims=True) / count, 0
    )  # less the mean's rounding
    sd = np.sqrt((centred * centred).sum(axis=2, keepdims=True) / count)
    scores = centred / (sd + TINY)
    lags = np.unique(np.geomspace(1, length // 2, LAGS).round().astype(int)).tolist()
    pairs = combinations(range(min(channels, MAX_PAIRED_CHANNELS)), 2)
    return np.concatenate(
        [
            *(mean[:, :, 0], sd[:, :, 0], centred.min(axis=2), centred.max(axis=2)),
            (scores * scores * scores).mean(axis=2),
            *(abs(scores[:, :, lag:] - scores[:, :, :-lag]).mean(axis=2) for lag in lags),
            *((scores[:, a] * scores[:, b]).mean(axis=1, keepdims=True) for a, b in pairs),
        ],
        axis=1,
    )


def sound_features(windows: Any, sample_rate: float, length: int) -> Any:
    """[batch, 1, length] -> [batch, features]: the MFCCs' means and spreads, and how fast they change."""
    size = min(round(FRAME_S * sample_rate), length // 2)
    frames = windows[:, 0, : length // size * size].reshape(-1, length // size, size)
    cosines, sines, bank, dct = _transforms(size, sample_rate)
    real, imaginary = frames @ cosines, frames @ sines
    levels = np.log((real * real + imaginary * imaginary) @ bank + TINY)
    loudest = levels.max(axis=2, keepdims=True).max(axis=1, keepdims=True)
    mfccs = np.maximum(levels - loudest, -16) @ dct  # 70 dB below the peak, whatever the gain
    centred = mfccs - mfccs.mean(axis=1, keepdims=True)
    spread, change = np.sqrt((centred * centred).mean(axis=1)), abs(mfccs[:, 1:] - mfccs[:, :-1]).mean(axis=1)
    return np.concatenate([mfccs.mean(axis=1), spread, change, centred.max(axis=1)], axis=1)


@cache
def _transforms(size: int, sample_rate: float) -> list[np.ndarray]:
    """The windowed Fourier basis, triangular Mel bands and the cosine transform, as matrices."""
    hz = np.fft.rfftfreq(size, 1 / sample_rate)
    angles, taper = 2 * np.pi * np.outer(np.arange(size) / sample_rate, hz), np.hanning(size)[:, None]
    mels = np.log1p(hz / 700)
    centres, step = np.linspace(0, mels[-1], BANDS + 2, retstep=True)
    bank = (1 - abs(mels[:, None] - centres[1:-1]) / step).clip(min=0)
    dct = np.cos(np.pi / BANDS * np.outer(np.arange(BANDS) + 0.5, np.arange(COEFFICIENTS))) / BANDS
    return [each.astype(np.float32) for each in (taper * np.cos(angles), taper * np.sin(angles), bank, dct)]
