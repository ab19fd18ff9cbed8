"""What the cough rules measure in a sound. All are ratios, times or frequencies, so gain does not matter."""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from zoo.signals.denoising import BIN_HZ, FRAME_S, FREQUENCIES_HZ, SAMPLE_RATE, WINDOW
from zoo.signals.selection import Sound

Features = dict[str, Any]  # NumPy scalars

FRACTION = 0.8  # of the energy, in Cortopassi's robust measures
BANDS = ("below_2k", "2k_4k", "4k_7k", "above_7k")
BAND_STARTS = np.searchsorted(FREQUENCIES_HZ, [0, 2000, 4000, 7000])
QUARTERS = ("quarter_1", "quarter_2", "quarter_3", "quarter_4")
ONSET_FRAMES = 6
LEVELS = np.arange(10) / 10
DECILES = np.arange(1, 10) / 10
PITCH_LAGS = slice(SAMPLE_RATE // 1000, SAMPLE_RATE // 100)
OCTAVES = ("below_250", "250_500", "500_1k", "1k_2k", "2k_4k", "above_4k")
OCTAVE_STARTS = np.searchsorted(FREQUENCIES_HZ, [0, 250, 500, 1000, 2000, 4000])
TRACKS = ("centroid", "spread", "entropy", "flux", "voicing", "flatness", "steadiness")
UNITS = ("_hz", "_hz", "", "", "", "_db", "")
STATISTICS = (
    "max{}",
    "mean{}",
    "loud{}",
    "onset{}",
    "variance",
    "skewness",
    *(f"p{10 * n}{{}}" for n in range(1, 10)),
)
TRACK_FEATURES = [
    f"{track}_{statistic.replace('p50', 'median').format(unit)}"
    for track, unit in zip(TRACKS, UNITS, strict=True)
    for statistic in STATISTICS
]


def outline(sound: Sound) -> Features:
    """The features of the envelope alone, which cost little."""
    envelope, peak = sound.envelope, sound.envelope.max()
    onset, rise_frames = envelope[:ONSET_FRAMES].max(), envelope.argmax() + 0.5
    return {
        "duration_s": len(envelope) * FRAME_S,
        "rise_s": rise_frames * FRAME_S,
        "decay_s": (len(envelope) - rise_frames) * FRAME_S,
        "snr_db": _decibels(envelope.mean() / sound.noise),
        "attack_db": _decibels(onset / sound.lead.min()),
        "onset_level_db": _decibels(onset / peak),
        "prominence_db": _decibels(peak / sound.loudest_nearby),
        "within_10_db_s": np.count_nonzero(envelope > 0.1 * peak) * FRAME_S,
        "within_20_db_s": np.count_nonzero(envelope > 0.01 * peak) * FRAME_S,
    }


def measure(sound: Sound) -> Features:
    """Every feature by name, always in the same order. docs/cough.md defines them."""
    power, envelope = (values / sound.envelope.max() for values in (sound.power, sound.envelope))
    spectrum, times_s = power.sum(axis=0), (np.arange(len(envelope)) + 0.5) * FRAME_S
    features = outline(sound) | {"roughness_db": np.abs(np.diff(_decibels(envelope))).mean()}
    features |= _level_line(envelope) | _robust_measures(envelope, times_s, FRAME_S, "time_{}", "_s")
    features |= _robust_measures(spectrum, FREQUENCIES_HZ, BIN_HZ, "frequency_{}", "_hz")
    edges = np.linspace(0, len(envelope), 5)
    quarters = np.diff(
        np.interp(edges, np.arange(len(envelope) + 1), np.append(0, envelope.cumsum(dtype=float)))
    )
    features |= _ratios(QUARTERS, quarters) | _ratios(BANDS, np.add.reduceat(spectrum, BAND_STARTS))
    octaves = np.add.reduceat(power, OCTAVE_STARTS, axis=1)
    for name, shares in (
        ("share", octaves.sum(axis=0) / envelope.sum()),
        ("onset", octaves[:ONSET_FRAMES].max(axis=0)),
    ):
        features |= {f"{name}_{octave}_db": db for octave, db in zip(OCTAVES, _decibels(shares), strict=True)}
    centroid_hz, spread_hz = _centroid_and_spread_hz(spectrum / spectrum.sum())
    magnitude = np.sqrt(spectrum)
    features |= {
        "mean_frequency_hz": magnitude @ FREQUENCIES_HZ / magnitude.sum(),
        "spectrum_centroid_hz": centroid_hz,
        "spectrum_spread_hz": spread_hz,
    }
    return features | dict(
        zip(TRACK_FEATURES, _summaries(_tracks(power, envelope), envelope).ravel(), strict=True)
    )


@cache
def feature_names() -> tuple[str, ...]:
    flat = np.ones((2 * ONSET_FRAMES, len(FREQUENCIES_HZ)), np.float32)
    return tuple(measure(Sound(0, 1, flat, flat.sum(axis=1), flat[0], 1, 1)))


def _level_line(envelope: np.ndarray) -> Features:
    """A line through the time spent above each of ten levels, from 0 to 0.9 of the peak's power."""
    above_s = (envelope > LEVELS[:, None]).sum(axis=1) * FRAME_S
    slope_s = (LEVELS - LEVELS.mean()) @ above_s / (LEVELS.var() * len(LEVELS))
    return {"levels_slope_s": slope_s, "levels_intercept_s": above_s.mean() - slope_s * LEVELS.mean()}


def _robust_measures(energy: np.ndarray, axis: np.ndarray, step: float, name: str, unit: str) -> Features:
    """Cortopassi's. A skewness is where the median lies in its range: 0.5 is the middle."""
    share = energy / energy.sum()
    percentiles = np.searchsorted(share.cumsum(), [(1 - FRACTION) / 2, 0.5, (1 + FRACTION) / 2])
    low, median, high = axis[percentiles]
    order = np.argsort(-share)
    strongest = axis[order[: np.searchsorted(share[order].cumsum(), FRACTION) + 1]]
    lower, upper = strongest.min(), strongest.max()
    measures = {
        f"peak{unit}": axis[order[0]],
        f"median{unit}": median,
        f"p10{unit}": low,
        f"p90{unit}": high,
        f"percentile_range{unit}": high - low,
        "percentile_skewness": (median - low + step / 2) / (high - low + step),
        f"concentration{unit}": len(strongest) * step,
        f"lower{unit}": lower,
        f"upper{unit}": upper,
        f"lower_upper_range{unit}": upper - lower,
        "lower_upper_skewness": (median - lower + step / 2) / (upper - lower + step),
    }
    return {name.format(key): value for key, value in measures.items()}


def _ratios(names: tuple[str, ...], powers: np.ndarray) -> Features:
    levels_db = zip(names, _decibels(powers), strict=True)
    return {f"{a}_to_{b}_db": a_db - b_db for (a, a_db), (b, b_db) in combinations(levels_db, 2)}


def _tracks(power: np.ndarray, envelope: np.ndarray) -> np.ndarray:
    """[tracks, frames], in the order of TRACKS."""
    share = power / envelope[:, None]
    logs = np.log(share + 1e-12)
    flux = np.square(np.diff(power, axis=0, prepend=power[:1])).sum(axis=1)
    # The autocorrelation of a half-whitened frame: a voice repeats at its pitch, a rush of air does not.
    correlation = fft.irfft(np.pad(np.sqrt(share), ((0, 0), (round(FREQUENCIES_HZ[0] / BIN_HZ), 0))), WINDOW)
    voicing = correlation[:, PITCH_LAGS].max(axis=1) / correlation[:, 0]
    widths = np.diff(OCTAVE_STARTS)
    geometric, arithmetic = (
        np.add.reduceat(x, OCTAVE_STARTS, axis=1)[:, :-1] / widths for x in (logs, share)
    )
    flatness_db = _decibels(np.exp(geometric) / (arithmetic + 1e-12)).mean(axis=1)
    # Harmonics and ringing keep their fine structure from frame to frame; turbulence does not.
    fine = logs[:, : OCTAVE_STARTS[-1]]
    fine = fine - uniform_filter1d(fine, 7, axis=1)
    fine /= np.sqrt(np.square(fine).sum(axis=1, keepdims=True)) + 1e-6
    steadiness = (fine * fine[np.abs(np.arange(len(fine)) - 2) % len(fine)]).sum(axis=1)
    entropy = -(share * logs).sum(axis=1)
    return np.array([*_centroid_and_spread_hz(share), entropy, flux, voicing, flatness_db, steadiness])


def _summaries(tracks: np.ndarray, envelope: np.ndarray) -> np.ndarray:
    """[tracks, frames] -> [tracks, statistics], in the order of STATISTICS."""
    ordered, mean = np.sort(tracks.astype(float)), tracks.mean(axis=1, dtype=float)
    deviations = ordered - mean[:, None]
    variance = np.square(deviations).mean(axis=1)
    skewness = (deviations * deviations * deviations).mean(axis=1) / np.maximum(variance**1.5, 1e-30)
    deciles = ordered[:, np.rint(DECILES * (tracks.shape[1] - 1)).astype(int)]
    loud, onset = tracks @ envelope / envelope.sum(), tracks[:, 1:ONSET_FRAMES].mean(axis=1)
    return np.column_stack([ordered[:, -1], mean, loud, onset, variance, skewness, deciles])


def _centroid_and_spread_hz(share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    centroid_hz = share @ FREQUENCIES_HZ
    return centroid_hz, np.sqrt(np.maximum(share @ np.square(FREQUENCIES_HZ) - np.square(centroid_hz), 0))


def _decibels(ratio: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(ratio, 1e-20))
