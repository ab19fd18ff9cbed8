"""The table of features: a row per window, a named column per feature."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from zoo.signals.regression.kinematics import limb_kinematics, sacrum_kinematics
from zoo.signals.regression.sensors import HEART_RATE, SENSORS, UNITS
from zoo.signals.regression.window_statistics import signal_features
from zoo.signals.regression.windows import Windows

KINEMATICS: dict[str, Callable[..., dict[str, np.ndarray]]] = {
    "sacrum": sacrum_kinematics,
    "limb": limb_kinematics,
}
BLOCK_WINDOWS = 100  # at a time, which bounds memory and stays in the processor's cache


def window_features(
    windows: Windows, channels: Sequence[str], sample_rate: float, canter_stance: bool = False
) -> pd.DataFrame:
    """Every feature of these channels but speed and NSEF. A window with a gap is a row of NaN."""
    complete = np.flatnonzero(windows.complete(channels))
    blocks = []
    for block in np.array_split(complete, len(complete) // BLOCK_WINDOWS + 1):
        features = _features(windows[block], channels, sample_rate, canter_stance)
        blocks.append(np.stack(list(features.values()), axis=1))
    table = np.full((len(windows), len(features)), np.nan, np.float32)
    table[complete] = np.concatenate(blocks)
    return pd.DataFrame(table, columns=list(features))


def _features(
    windows: Windows, channels: Sequence[str], sample_rate: float, canter_stance: bool
) -> dict[str, np.ndarray]:
    features: dict[str, np.ndarray] = {}
    for imu, kinematics in (
        KINEMATICS | {"sacrum": partial(sacrum_kinematics, canter_stance=canter_stance)}
    ).items():
        names = list(SENSORS[imu])
        if names[0] not in channels:
            continue
        samples = windows.of(names)
        for row, name in enumerate(names):
            own = signal_features(samples[:, row], UNITS[name].replace("/", "_"))
            features |= {f"{name}_{feature}": values for feature, values in own.items()}
        features |= {
            f"{imu}_{feature}": values for feature, values in kinematics(samples, sample_rate).items()
        }
    if HEART_RATE in channels:
        features["heart_rate_bpm"] = windows.mean(HEART_RATE)
    return features
