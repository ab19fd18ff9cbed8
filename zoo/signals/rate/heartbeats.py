"""Heartbeats in an ECG or a PPG, and the ways in which breathing changes each of them."""

import numpy as np
from scipy import signal

from zoo.extras import needing
from zoo.signals.rate.kinds import LONGEST_BEAT_S
from zoo.signals.rate.short_series import filtered

ECG_RATE, PPG_RATE = 250, 100  # in Hz: the functions below take signals at these rates
OUTLIER_SIGMAS = 4.0
MAX_SHAPE_SPREAD = 0.35  # beats that differ more from their median may be several kinds of wave

Series = tuple[np.ndarray, np.ndarray]  # times in seconds, and a value at each


def beat_intervals(beats_s: np.ndarray) -> Series:
    """Each interval, at its middle."""
    intervals_s = np.diff(beats_s)
    whole = intervals_s <= LONGEST_BEAT_S
    return (beats_s[1:] - intervals_s / 2)[whole], intervals_s[whole]


def ecg_modulations(ecg: np.ndarray) -> dict[str, Series]:
    """Baseline, amplitude, interval and slope of the QRS complexes, whichever way up they point."""
    smooth = filtered(ecg, 35.0, ECG_RATE)
    if (ecg - smooth).std() > smooth.std():  # mostly hum
        whole, ecg = ecg, filtered(ecg, 35.0, ECG_RATE, order=8)
        if np.ptp(np.percentile(ecg, [2, 98])) < 0.01 * np.ptp(np.percentile(whole, [2, 98])):
            return {}
        smooth = ecg
    reach, peaks = round(0.06 * ECG_RATE), _complexes(ecg, smooth)
    is_new = np.diff(peaks, prepend=-np.inf) > 2 * reach  # two marks may land on one complex
    peaks = peaks[is_new & (peaks >= reach) & (peaks < len(ecg) - reach)]
    if len(peaks) < 3:
        return {}
    offsets = np.arange(-reach, reach + 1)
    complexes = smooth[peaks[:, None] + offsets]
    slopes = np.gradient(complexes, axis=1)
    # The centre of a complex's energy times it far finer than a sample.
    beats_s = (peaks + (slopes**2 @ offsets) / ((slopes**2).sum(axis=1) + 1e-30)) / ECG_RATE
    return {
        "baseline": _beat_means(ecg, peaks, ECG_RATE),
        "amplitude": _typical(beats_s, np.ptp(complexes, axis=1)),
        "interval": _typical(*beat_intervals(beats_s)),
        "slope": _typical(beats_s, np.ptp(slopes, axis=1)),
    }


def ppg_modulations(ppg: np.ndarray) -> dict[str, Series]:
    """Baseline, amplitude, interval and width of the pulses, whichever way up they point."""
    smooth = filtered(ppg, 8.0, PPG_RATE)
    slope = np.gradient(filtered(ppg, (0.5, 8.0), PPG_RATE))
    if sum(np.percentile(slope, [3, 97])) < 0:  # a pulse rises faster than it falls
        smooth, slope = -smooth, -slope
    rises = _upstrokes(slope)
    if len(rises) < 4:
        return {}
    before, at, after = slope[rises - 1], slope[rises], slope[rises + 1]
    beats_s = (rises + 0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-30)) / PPG_RATE
    reach = max(2, round(0.3 * np.median(np.diff(rises))))
    around = smooth[np.clip(rises[:, None] + np.arange(-reach, reach + 1), 0, len(ppg) - 1)]
    feet, tops = around[:, :reach].min(axis=1), around[:, reach:].max(axis=1)
    means = np.add.reduceat(smooth, rises)[:-1] / np.diff(rises)
    widths = (means - (feet[:-1] + feet[1:]) / 2) / np.maximum(tops - feet, 1e-30)[:-1]  # area over height
    return {
        "baseline": _beat_means(ppg, rises, PPG_RATE),
        "amplitude": _typical(beats_s, tops - feet),
        "interval": _typical(*beat_intervals(beats_s)),
        "width": _typical(beats_s[:-1], widths),
    }


def _complexes(ecg: np.ndarray, smooth: np.ndarray) -> np.ndarray:
    """Tall T waves mislead the detector. Then it tries again on the sharpest part of the signal."""
    with needing("An ECG"):
        from sleepecg import detect_heartbeats

    peaks = detect_heartbeats(ecg, ECG_RATE)
    if (unlikeness := _unlikeness(smooth, peaks)) > MAX_SHAPE_SPREAD:
        edges, reach = filtered(ecg, (20.0, 45.0), ECG_RATE, order=4), ECG_RATE // 8
        # It may settle on the filter's ringing, so each beat moves to the middle of its burst.
        near = (detect_heartbeats(edges, ECG_RATE)[:, None] + np.arange(-reach, reach)).clip(0, len(ecg) - 1)
        sharp = (
            np.unique(np.average(near, 1, edges[near] ** 4 + 1e-300).round().astype(int))
            if len(near)
            else peaks
        )
        if _unlikeness(smooth, sharp) < min(unlikeness / 2, MAX_SHAPE_SPREAD):
            return sharp
    return peaks


def _unlikeness(ecg: np.ndarray, peaks: np.ndarray) -> float:
    """How far the beats lie from their median, as a share of its size."""
    reach = ECG_RATE // 5
    if (
        len(peaks := peaks[(peaks >= 2 * reach) & (peaks < len(ecg) - 2 * reach)]) < 4
    ):  # filters ring at the ends
        return np.inf
    beats = ecg[peaks[:, None] + np.arange(-reach, reach, 2)]
    beats -= beats.mean(axis=1, keepdims=True)
    usual = np.median(beats, axis=0)
    return float((beats - usual).std(axis=1).mean() / (usual.std() + 1e-30))


def _upstrokes(slope: np.ndarray) -> np.ndarray:
    """The steepest point of each pulse. The second pass knows the heart rate, and skips dicrotic waves."""
    peaks, _ = signal.find_peaks(slope, height=0, distance=0.22 * PPG_RATE)
    if len(peaks) < 4:
        return peaks
    steep = np.percentile(slope[peaks], 80)
    clear = peaks[slope[peaks] > 0.5 * steep]
    beat = np.median(np.diff(clear)) if len(clear) > 2 else 0.0
    return signal.find_peaks(slope, height=0.25 * steep, distance=max(0.22 * PPG_RATE, 0.6 * beat))[0]


def _beat_means(values: np.ndarray, beats: np.ndarray, sample_rate: float) -> Series:
    """The mean from each beat to the next, in which the beat itself cancels."""
    means = np.add.reduceat(values, beats)[:-1] / np.diff(beats)
    return (beats[1:] + beats[:-1]) / 2 / sample_rate, means


def _typical(times_s: np.ndarray, values: np.ndarray) -> Series:
    """Without ectopic, missed and false beats, which would outweigh the breathing."""
    if not len(values):
        return times_s, values
    deviations = np.abs(values - np.median(values))
    keep = deviations <= OUTLIER_SIGMAS * 1.4826 * np.median(deviations)
    return times_s[keep], values[keep]
