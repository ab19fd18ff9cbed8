"""Stride timing and ranges of motion, averaged over each window's whole strides.

A window with no whole stride has NaN for all of them, and a `strides` count of 0.
"""

import numpy as np

from zoo.signals.regression.strides import PHASES, Strides, hoof_events, limb_strides, sacrum_strides
from zoo.signals.regression.window_statistics import similarity_at

GRAVITY_M_S2 = 9.80665


def limb_kinematics(gyro_rad_s: np.ndarray, sample_rate: float) -> dict[str, np.ndarray]:
    """From [windows, 3, samples]: x along the bone, y abduction, z protraction."""
    protraction = gyro_rad_s[:, 2]
    strides = limb_strides(protraction, sample_rate)
    hoof_on, hoof_off = hoof_events(strides, protraction)
    angles_rad = _integrated(strides.cycles(gyro_rad_s), strides.length / sample_rate)
    features = _timing(strides, (hoof_off - hoof_on) / strides.length, protraction, sample_rate)
    return features | _by_window(strides, _angular_ranges(angles_rad), len(gyro_rad_s))


def sacrum_kinematics(
    samples: np.ndarray, sample_rate: float, canter_stance: bool = False
) -> dict[str, np.ndarray]:
    """From [windows, 6, samples]: accelerations in m/s2, then angular velocities; x forward, z up.

    `canter_stance` gives a stance time in canter too. It is too long, but older models learned from it.
    """
    strides = sacrum_strides(samples, samples[:, 2], sample_rate)
    duration_s, cycles = strides.length / sample_rate, strides.cycles(samples)
    (ahead, aside, up), angles_rad = cycles[:3], _integrated(cycles[3:], duration_s)
    # A tilted sensor reads part of gravity as motion, so it is levelled first (for small angles).
    roll, pitch, yaw = angles_rad
    sideways_m_s2 = aside - roll * up + yaw * ahead
    vertical_m_s2 = up * (1 - (roll**2 + pitch**2) / 2) + roll * aside - pitch * ahead
    sideways_mm, vertical_mm = (
        1000 * _integrated(_integrated(acceleration, duration_s), duration_s)
        for acceleration in (sideways_m_s2, vertical_m_s2)
    )
    ranges = _angular_ranges(angles_rad) | {
        "rom_sideways_mm": np.ptp(sideways_mm, axis=1),
        "rom_vertical_mm": np.ptp(vertical_mm, axis=1),
    }
    differences = {
        "max_diff_mm": _peak_difference(vertical_mm),
        "min_diff_mm": _peak_difference(-vertical_mm),
    }
    # The trunk does not show when a hoof lands. But if each of four limbs carries its quarter of the
    # weight in a half sine of force, the peak load tells for what share of the stride it does.
    peak_load = 1 + (vertical_m_s2.max(axis=1) - vertical_m_s2.mean(axis=1)) / GRAVITY_M_S2
    # That holds where they land in pairs, with two bounces a stride. In canter three loads add up to one.
    in_pairs = np.isfinite(differences["min_diff_mm"]) | canter_stance
    return (
        _timing(strides, np.where(in_pairs, np.pi / 4 / peak_load, np.nan), samples[:, 2], sample_rate)
        | _by_window(strides, ranges, len(samples))
        # The sign says only which limb a window happened to begin with.
        | {name: np.abs(mean) for name, mean in _by_window(strides, differences, len(samples)).items()}
    )


def _timing(
    strides: Strides, stance_share: np.ndarray, main_axis: np.ndarray, sample_rate: float
) -> dict[str, np.ndarray]:
    count, stride_s = len(main_axis), strides.length / sample_rate
    durations = {
        "stride_s": stride_s,
        "stance_s": stride_s * stance_share,
        "swing_s": stride_s * (1 - stance_share),
    }
    means = _by_window(strides, durations, count)
    lags = np.nan_to_num(means["stride_s"] * sample_rate).round().astype(int)
    regularity = np.where(lags, similarity_at(main_axis, lags), np.nan)
    return {"strides": np.bincount(strides.window, minlength=count), "regularity": regularity} | means


def _by_window(strides: Strides, features: dict[str, np.ndarray], windows: int) -> dict[str, np.ndarray]:
    return {name: strides.mean_by_window(values, windows) for name, values in features.items()}


def _angular_ranges(angles_rad: np.ndarray) -> dict[str, np.ndarray]:
    ranges_deg = np.degrees(np.ptp(angles_rad, axis=-1))
    return {f"rom_{axis}_deg": range_deg for axis, range_deg in zip("xyz", ranges_deg, strict=True)}


def _integrated(cycles: np.ndarray, duration_s: np.ndarray) -> np.ndarray:
    """The integral over each stride, free of drift: it ends where it began, and its mean is 0."""
    steps = (cycles - cycles.mean(axis=-1, keepdims=True)) * (duration_s[:, None] / PHASES).astype(
        cycles.dtype
    )
    integral = np.cumsum(steps, axis=-1) - steps / 2
    return integral - integral.mean(axis=-1, keepdims=True)


def _peak_difference(cycles: np.ndarray) -> np.ndarray:
    """The earlier of a stride's two highest peaks less the later. NaN where it has one, as in canter."""
    is_peak = (cycles > np.roll(cycles, 1, axis=1)) & (cycles >= np.roll(cycles, -1, axis=1))
    peaks = np.where(is_peak, cycles, np.nan)
    highest = np.sort(np.argpartition(-peaks, 1, axis=1)[:, :2], axis=1)
    earlier, later = np.take_along_axis(peaks, highest, axis=1).T
    return earlier - later
