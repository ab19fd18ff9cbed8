"""Reference breaths from impedance pneumography, and the stretches in which motion spoils them."""

import numpy as np
from scipy import ndimage, signal
from scipy.interpolate import PchipInterpolator

from zoo.signals.rate.heartbeats import filtered
from zoo.signals.rate.presets import Preset

SLOPE_LIMIT = 1.5  # times the RMS slope
AREA_RATIO = 5.0
MOTION_WINDOW_S = 1.5


def breath_peaks(impedance: np.ndarray, sample_rate: float, preset: Preset) -> np.ndarray:
    """The sample at the top of each breath, in an evenly sampled signal with no gaps."""
    smoothing = max(5, round(preset.smoothing_s * sample_rate) | 1)
    if len(impedance) <= smoothing or np.ptp(impedance) == 0:
        return np.empty(0, int)
    smooth = signal.savgol_filter(_without_heartbeats(impedance, sample_rate, preset), smoothing, 2)
    band_hz = (preset.high_pass_hz, min(preset.low_pass_hz, 0.45 * sample_rate))
    wave = filtered(smooth, band_hz, sample_rate, order=6)
    local_power = ndimage.uniform_filter1d(wave**2, round(preset.window_s * sample_rate))
    # The floor keeps the ripple of a held breath from being measured against itself.
    size = np.sqrt(np.maximum(local_power, 0.1 * np.median(local_power)))
    peaks, _ = signal.find_peaks(
        wave, distance=max(1, preset.min_breath_s * sample_rate), prominence=preset.min_prominence * size
    )
    return _without_ripples(peaks, signal.savgol_filter(np.gradient(wave), smoothing, 2))


def moving(acceleration: np.ndarray, sample_rate: float, max_variance: float) -> np.ndarray:
    """Whether the variance over 1.5 s around each sample passes the limit."""
    centred, size = acceleration - acceleration.mean(), max(2, round(MOTION_WINDOW_S * sample_rate))
    mean, mean_square = (ndimage.uniform_filter1d(each, size) for each in (centred, centred**2))
    return mean_square - mean**2 > max_variance


def _without_heartbeats(impedance: np.ndarray, sample_rate: float, preset: Preset) -> np.ndarray:
    slope = np.gradient(impedance)
    mean_square = ndimage.uniform_filter1d(slope**2, max(2, round(preset.slope_window_s * sample_rate)))
    calm = slope**2 <= SLOPE_LIMIT**2 * mean_square
    calm[[0, -1]] = True
    return PchipInterpolator(np.flatnonzero(calm), impedance[calm])(np.arange(len(impedance)))


def _without_ripples(peaks: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Drop a peak whose rise, the slope's area between two zero crossings, is dwarfed by a neighbour's."""
    if len(peaks) < 2:
        return peaks
    starts = np.r_[0, np.flatnonzero(np.diff(slope > 0)) + 1]
    areas = np.add.reduceat(slope, starts)
    # A wiggle can split a rise, so each peak gets the largest area since the peak before it.
    last = np.searchsorted(starts, peaks, "right")
    heights = np.array(
        [areas[first:stop].max(initial=0) for first, stop in zip([0, *last], last, strict=False)]
    )
    neighbours = np.maximum(np.r_[0, heights[:-1]], np.r_[heights[1:], 0])
    return peaks[AREA_RATIO * heights >= neighbours]
