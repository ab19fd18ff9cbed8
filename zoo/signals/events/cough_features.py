"""What the cough rules measure in a sound. All are ratios, times or frequencies, so gain does not matter.

Features come in groups, the cheapest first, so that a scan can stop once a sound has failed.
docs/cough.md defines them.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from zoo.signals.events.denoising import BIN_HZ, FRAME_S, FREQUENCIES_HZ
from zoo.signals.events.frame_features import (
    OCTAVE_STARTS,
    ONSET_FRAMES,
    STATISTICS,
    TRACKS,
    centroid_hz,
    spread_hz,
    summarise,
)
from zoo.signals.events.selection import Sound

Features = dict[str, Any]  # NumPy scalars
Group = Callable[[Sound], Features]

FRACTION = 0.8  # of the energy, in Cortopassi's robust measures
BANDS = ("below_2k", "2k_4k", "4k_7k", "above_7k")
BAND_STARTS = np.searchsorted(FREQUENCIES_HZ, [0, 2000, 4000, 7000])
OCTAVES = ("below_250", "250_500", "500_1k", "1k_2k", "2k_4k", "above_4k")
QUARTERS = ("quarter_1", "quarter_2", "quarter_3", "quarter_4")
LEVELS = np.arange(10) / 10
LINE_FIT = np.linalg.pinv(np.vander(LEVELS, 2))  # from ten values to a slope and an intercept


def measure(sound: Sound) -> Features:
    """Every feature by name, always in the same order."""
    return {name: value for group in GROUPS for name, value in group(sound).items()}


@cache
def group_of_feature() -> dict[str, Group]:
    flat = np.full((2 * ONSET_FRAMES, len(FREQUENCIES_HZ)), 1 / len(FREQUENCIES_HZ), np.float32)
    example = Sound(0, 1, flat, flat.sum(axis=1), noise=1, before=1, loudest_nearby=1)
    return {name: group for group in GROUPS for name in group(example)}


def _outline(sound: Sound) -> Features:
    envelope = sound.envelope
    onset, rise_frames = envelope[:ONSET_FRAMES].max(), envelope.argmax() + 0.5
    ratios = [
        envelope.sum() / len(envelope) / sound.noise,
        onset / sound.before,
        onset,
        1 / sound.loudest_nearby,
    ]
    levels_db = zip(
        ("snr_db", "attack_db", "onset_level_db", "prominence_db"), _decibels(ratios), strict=True
    )
    return dict(levels_db) | {
        "duration_s": len(envelope) * FRAME_S,
        "rise_s": rise_frames * FRAME_S,
        "decay_s": (len(envelope) - rise_frames) * FRAME_S,
        "within_10_db_s": np.count_nonzero(envelope > 0.1) * FRAME_S,
        "within_20_db_s": np.count_nonzero(envelope > 0.01) * FRAME_S,
    }


def _octaves(sound: Sound) -> Features:
    octaves = np.add.reduceat(sound.power, OCTAVE_STARTS, axis=1)
    kinds = {"share": octaves.sum(axis=0) / sound.envelope.sum(), "onset": octaves[:ONSET_FRAMES].max(axis=0)}
    return {
        f"{kind}_{octave}_db": level_db
        for kind, powers in kinds.items()
        for octave, level_db in zip(OCTAVES, _decibels(powers), strict=True)
    }


def _spectrum(sound: Sound) -> Features:
    spectrum = sound.power.sum(axis=0)
    return _ratios(BANDS, np.add.reduceat(spectrum, BAND_STARTS)) | {
        "mean_frequency_hz": centroid_hz(np.sqrt(spectrum)),
        "spectrum_centroid_hz": centroid_hz(spectrum),
        "spectrum_spread_hz": spread_hz(spectrum),
    }


def _shape(sound: Sound) -> Features:
    envelope, frames = sound.envelope, len(sound.envelope)
    so_far = np.append(0, envelope.cumsum(dtype=float))
    quarters = np.diff(np.interp(np.arange(5) * frames / 4, np.arange(frames + 1), so_far))
    slope_s, intercept_s = LINE_FIT @ (envelope > LEVELS[:, None]).sum(axis=1) * FRAME_S
    return _ratios(QUARTERS, quarters) | {
        "levels_slope_s": slope_s,
        "levels_intercept_s": intercept_s,
        "roughness_db": np.abs(np.diff(_decibels(envelope))).sum() / (frames - 1),
    }


def _robust_in_time(sound: Sound) -> Features:
    times_s = (np.arange(len(sound.envelope)) + 0.5) * FRAME_S
    return _robust_measures(sound.envelope, times_s, FRAME_S, "time_{}", "_s")


def _robust_in_frequency(sound: Sound) -> Features:
    return _robust_measures(sound.power.sum(axis=0), FREQUENCIES_HZ, BIN_HZ, "frequency_{}", "_hz")


def _track_group(name: str, unit: str) -> Group:
    names, track = [f"{name}_{statistic.format(unit=unit)}" for statistic in STATISTICS], TRACKS[name, unit]
    return lambda sound: dict(zip(names, summarise(track(sound.power), sound.envelope), strict=True))


GROUPS: tuple[Group, ...] = (
    *(_outline, _octaves, _spectrum, _shape, _robust_in_time, _robust_in_frequency),
    *(_track_group(name, unit) for name, unit in TRACKS),
)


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


def _decibels(ratios: Any) -> np.ndarray:
    return 10 * np.log10(np.maximum(ratios, 1e-20))
