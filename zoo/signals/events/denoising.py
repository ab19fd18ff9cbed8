"""Power spectra, and spectral subtraction with the noise tracked by minimum statistics (Martin 2001)."""

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

SAMPLE_RATE = 22_050
WINDOW, HOP = 512, 256
FRAME_S = HOP / SAMPLE_RATE
BIN_HZ = SAMPLE_RATE / WINDOW
# Below lie offsets and hum. Above, resamplers differ, and features would depend on the file's own rate.
BINS = slice(3, round(10_000 / BIN_HZ))
FREQUENCIES_HZ = (np.arange(WINDOW // 2 + 1) * BIN_HZ)[BINS].astype(np.float32)
HANN = np.hanning(WINDOW + 1)[:-1].astype(np.float32)

POOLED_FRAMES = 8  # the noise is estimated once for this many frames
SEARCH_POOLS = 25  # 2.3 s: the longest that a sound can last without being taken for noise
MINIMUM_BIAS = 1.7  # the mean power of steady noise over its minimum, at this smoothing and search
OVERSUBTRACTION = 2.0
RESIDUE = 0.1  # of the noise, left in place
DYNAMIC_RANGE = 1e-7  # gives digital silence a noise level, which follows the gain as real noise does
TINY = 1e-30


def power_frames(samples: np.ndarray) -> np.ndarray:
    """[samples] -> [frames, bins], for as many whole windows as there are."""
    if len(samples) < WINDOW:
        return np.zeros((0, len(FREQUENCIES_HZ)), np.float32)
    spectra = fft.rfft(np.lib.stride_tricks.sliding_window_view(samples, WINDOW)[::HOP] * HANN)
    parts = spectra.view(spectra.real.dtype)
    np.square(parts, out=parts)
    return spectra.real[:, BINS] + spectra.imag[:, BINS]


def track_noise(power: np.ndarray) -> np.ndarray:
    """[frames, bins] -> the noise power in each: the lowest smoothed power nearby, corrected for its bias."""
    starts = np.arange(0, len(power), POOLED_FRAMES)
    whole = power[: len(power) // POOLED_FRAMES * POOLED_FRAMES]
    pooled = whole.reshape(-1, POOLED_FRAMES, power.shape[1]).mean(axis=1) if len(whole) else power[:1]
    smooth = uniform_filter1d(pooled, 2, axis=0, mode="mirror")
    noise = MINIMUM_BIAS * minimum_filter1d(smooth, SEARCH_POOLS, axis=0)
    floor = DYNAMIC_RANGE * maximum_filter1d(pooled.mean(axis=1), SEARCH_POOLS) + TINY
    noise = np.maximum(noise, floor[:, None])[np.minimum(np.arange(len(starts)), len(pooled) - 1)]
    return np.repeat(noise, POOLED_FRAMES, axis=0)[: len(power)]


def subtract_noise(power: np.ndarray, noise: np.ndarray) -> np.ndarray:
    clean = -OVERSUBTRACTION * noise  # then in place: fresh arrays of this size cost more than the sums
    clean += power
    return np.maximum(clean, RESIDUE * noise, out=clean)
