"""What the IMUs on a horse read in strides whose timing and ranges of motion are known."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from zoo.signals.regression.kinematics import GRAVITY_M_S2

# At `speed_m_s`. The trunk bounces twice in a stride of the symmetrical gaits, and once in canter.
GAITS = pd.DataFrame(
    {
        "speed_m_s": (1.7, 3.8, 6.8),
        "stride_s": (1.15, 0.73, 0.57),
        "stance_share": (0.62, 0.40, 0.30),
        "bounces": (2, 2, 1),
        "bounce_mm": (50, 68, 210),
        "sacrum_rom_sideways_mm": (50, 32, 40),
        "sacrum_rom_x_deg": (10, 8, 12),
        "sacrum_rom_y_deg": (7, 6, 16),
        "sacrum_rom_z_deg": (8, 5, 7),
        "limb_rom_x_deg": (12, 16, 22),
        "limb_rom_y_deg": (9, 12, 17),
        "limb_rom_z_deg": (62, 74, 92),
    },
    index=["walk", "trot", "canter"],
    dtype=float,
)
_DENSE_PHASES = np.arange(400) / 400
Columns = dict[str, np.ndarray]


def limb_gyro(strides: pd.DataFrame, times_s: np.ndarray, rng: Generator) -> Columns:
    """Angular velocities in rad/s. A stride is a row like those of GAITS, with its `hoof_on_s`."""
    row, phase, now = _place(strides, times_s)
    dense = _protraction(_DENSE_PHASES, strides.stance_share.to_numpy()[:, None])
    mean = dense.mean(axis=1, keepdims=True)
    sweep = np.ptp(np.cumsum(dense - mean, axis=1), axis=1) / len(_DENSE_PHASES)
    shape = (_protraction(phase, now["stance_share"]) - mean[row, 0]) / sweep[row]
    velocities = [
        _wave(np.radians(now["limb_rom_x_deg"]), 1, phase + 0.1, now["stride_s"], derivative=1),
        _wave(np.radians(now["limb_rom_y_deg"]), 2, phase + 0.3, now["stride_s"], derivative=1),
        np.radians(now["limb_rom_z_deg"]) * shape / now["stride_s"],
    ]
    return {
        f"gyro_{axis}": _measured(velocity * now["moving"], 0.04, rng)
        for axis, velocity in zip("xyz", velocities, strict=True)
    }


def sacrum_imu(strides: pd.DataFrame, times_s: np.ndarray, rng: Generator) -> Columns:
    """Accelerations in m/s2, with gravity, and angular velocities in rad/s, in the sensor's own axes."""
    _, phase, now = _place(strides, times_s)
    stride_s, moving = now["stride_s"], now["moving"]
    swings: list[tuple[Any, float]] = [(1, 0.15), (now["bounces"], 0.1), (1, 0.4)]
    angles, velocities = (
        [
            moving * _wave(np.radians(now[f"sacrum_rom_{axis}_deg"]), cycles, phase + lead, stride_s, order)
            for axis, (cycles, lead) in zip("xyz", swings, strict=True)
        ]
        for order in (0, 1)
    )
    motion_mm_s2 = [
        _wave(np.full_like(phase, 25), now["bounces"], phase + 0.05, stride_s, derivative=2),
        _wave(now["sacrum_rom_sideways_mm"], 1, phase, stride_s, derivative=2),
        _height_mm(now, phase, derivative=2),
    ]
    felt = moving[:, None] * np.stack(motion_mm_s2, axis=1) / 1000 + [0, 0, GRAVITY_M_S2]
    accelerations = Rotation.from_rotvec(np.stack(angles, axis=1)).apply(felt, inverse=True).T
    return {f"acc_{axis}": _measured(a, 0.15, rng) for axis, a in zip("xyz", accelerations, strict=True)} | {
        f"gyro_{axis}": _measured(v, 0.02, rng) for axis, v in zip("xyz", velocities, strict=True)
    }


def vertical_range_mm(strides: pd.DataFrame) -> np.ndarray:
    columns = {name: values.to_numpy()[:, None] for name, values in strides.select_dtypes("number").items()}
    return np.ptp(_height_mm(columns, _DENSE_PHASES), axis=1)


def _place(strides: pd.DataFrame, times_s: np.ndarray) -> tuple[np.ndarray, np.ndarray, Columns]:
    """For each time: its stride's row, its phase from 0 to 1, and that row's numbers."""
    row = np.searchsorted(strides.hoof_on_s, times_s, side="right") - 1
    now = {name: values.to_numpy()[row.clip(0)] for name, values in strides.select_dtypes("number").items()}
    phase = (times_s - now["hoof_on_s"]) / now["stride_s"]
    return row.clip(0), phase % 1, now | {"moving": row >= 0}


def _wave(
    span: np.ndarray, cycles: np.ndarray | int, phase: np.ndarray, stride_s: np.ndarray, derivative: int = 0
) -> np.ndarray:
    """A cosine that measures `span` from trough to crest, or its derivative in time."""
    turn = 2 * np.pi * cycles
    return span / 2 * (turn / stride_s) ** derivative * np.cos(turn * phase + derivative * np.pi / 2)


def _height_mm(now: Columns, phase: np.ndarray, derivative: int = 0) -> np.ndarray:
    """Bounces, and two waves of a stride's length that part the two troughs and the two crests."""
    low, high = (np.nan_to_num(now[f"sacrum_{end}_diff_mm"]) for end in ("min", "max"))
    parts: list[tuple[np.ndarray, Any, np.ndarray]] = [
        (-now["bounce_mm"], now["bounces"], phase),
        (low, 1, phase),
        (high, 1, phase - 0.25),
    ]
    return np.sum([_wave(*part, now["stride_s"], derivative) for part in parts], axis=0)


def _protraction(phase: np.ndarray, stance_share: np.ndarray) -> np.ndarray:
    """Steady retraction in stance, with a jerk at hoof-on and at hoof-off, then one forward swing."""
    swing = np.sin(np.pi * ((phase - stance_share) / (1 - stance_share)).clip(0)) ** 2
    jerks = sum(np.exp(-(((phase - event) / 0.03) ** 2)) for event in (0, stance_share, 1))
    return 2 * swing / (1 - stance_share) - 1 - 0.7 * jerks


def _measured(values: np.ndarray, noise: float, rng: Generator) -> np.ndarray:
    """With a sensor's offset, noise and resolution."""
    return (values + rng.normal(0, noise) + rng.normal(0, noise, len(values))).round(3)
