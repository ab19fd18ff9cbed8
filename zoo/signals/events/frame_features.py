"""What the cough rules measure frame by frame, and the statistics that sum up each such track."""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from zoo.signals.events.denoising import BINS, FREQUENCIES_HZ, SAMPLE_RATE, WINDOW

ONSET_FRAMES = 6
OCTAVE_STARTS = np.searchsorted(FREQUENCIES_HZ, [0, 250, 500, 1000, 2000, 4000])
OCTAVE_BINS = np.diff(OCTAVE_STARTS)
PITCH_LAGS = slice(SAMPLE_RATE // 1000, SAMPLE_RATE // 100)
DECILES = np.arange(1, 10) / 10
STATISTICS = (
    *("max{unit}", "mean{unit}", "loud{unit}", "onset{unit}", "variance", "skewness"),
    *("median{unit}" if percent == 50 else f"p{percent}{{unit}}" for percent in range(10, 100, 10)),
)
TINY_SHARE = 1e-12


def shares_of(power: np.ndarray) -> np.ndarray:
    return power / power.sum(axis=-1, keepdims=True)


def centroid_hz(power: np.ndarray) -> np.ndarray:
    return shares_of(power) @ FREQUENCIES_HZ


def spread_hz(power: np.ndarray) -> np.ndarray:
    share = shares_of(power)
    return np.sqrt(np.maximum(share @ np.square(FREQUENCIES_HZ) - np.square(share @ FREQUENCIES_HZ), 0))


def entropy(power: np.ndarray) -> np.ndarray:
    share = shares_of(power)
    return -(share * np.log(share + TINY_SHARE)).sum(axis=1)


def flux(power: np.ndarray) -> np.ndarray:
    return np.append(0, np.square(power[1:] - power[:-1]).sum(axis=1))


def voicing(power: np.ndarray) -> np.ndarray:
    """The autocorrelation of a half-whitened frame: a voice repeats at its pitch, a rush of air does not."""
    magnitude = np.zeros((len(power), WINDOW // 2 + 1), np.complex64)
    magnitude[:, BINS] = np.sqrt(power)
    correlation = fft.irfft(magnitude)
    return correlation[:, PITCH_LAGS].max(axis=1) / correlation[:, 0]


def flatness_db(power: np.ndarray) -> np.ndarray:
    """The geometric over the arithmetic mean within each octave below 4 kHz, so that tilt plays no part."""
    share = shares_of(power)[:, : OCTAVE_STARTS[-1]] + TINY_SHARE
    logs, means = (np.add.reduceat(x, OCTAVE_STARTS[:-1], 1) / OCTAVE_BINS for x in (np.log(share), share))
    return 10 / np.log(10) * (logs - np.log(means)).sum(axis=1) / len(OCTAVE_BINS)


def steadiness(power: np.ndarray) -> np.ndarray:
    """Harmonics and ringing keep their fine structure from frame to frame; turbulence does not."""
    fine = np.log(shares_of(power)[:, : OCTAVE_STARTS[-1]] + TINY_SHARE)
    fine -= uniform_filter1d(fine, 7, axis=1)
    fine /= np.sqrt(np.square(fine).sum(axis=1, keepdims=True)) + 1e-6
    return (fine * fine[np.abs(np.arange(len(fine)) - 2) % len(fine)]).sum(axis=1)


# By name and unit: [frames, bins] -> [frames].
TRACKS: dict[tuple[str, str], Callable[[np.ndarray], np.ndarray]] = {
    ("centroid", "_hz"): centroid_hz,
    ("spread", "_hz"): spread_hz,
    ("entropy", ""): entropy,
    ("flux", ""): flux,
    ("voicing", ""): voicing,
    ("flatness", "_db"): flatness_db,
    ("steadiness", ""): steadiness,
}


def summarise(track: np.ndarray, envelope: np.ndarray) -> list[float]:
    """In the order of STATISTICS."""
    ordered, count, onset = np.sort(track.astype(float)), len(track), track[1:ONSET_FRAMES]
    mean = ordered.sum() / count
    deviations = ordered - mean
    variance = deviations @ deviations / count
    skewness = np.square(deviations) @ deviations / count / max(variance**1.5, 1e-30)
    deciles = ordered[np.rint(DECILES * (count - 1)).astype(int)]
    loud = track @ envelope / envelope.sum()
    return [ordered[-1], mean, loud, onset.sum() / len(onset), variance, skewness, *deciles.tolist()]
