"""Speed: measured where a session has it, else estimated from its strides."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from zoo.signals.regression.sensors import IMUS

PREDICTORS = ("stride_s", "stance_s", "rom_x_deg", "rom_y_deg", "rom_z_deg", "rom_vertical_mm")
SLOWEST_M_S = 0.3  # below this, a GPS speed is mostly noise, and NSEF has no bound
FEWEST_WINDOWS = 20
RIDGE = 0.01  # the predictors rise and fall together, and a few horses cannot tell them apart


@dataclass(frozen=True)
class SpeedModel:
    """A power law: log speed is linear in the logs of stride timing and ranges of motion."""

    intercept: float
    exponents: dict[str, float]
    fastest_m_s: float  # that it has seen

    @classmethod
    def fit(cls, features: pd.DataFrame, speed_m_s: np.ndarray) -> Self | None:
        """None if too few windows have both a stride and a measured speed."""
        names = [name for imu in IMUS for end in PREDICTORS if (name := f"{imu}_{end}") in features]
        names = [name for name in names if name != "sacrum_stance_s"]  # canter has none
        logs = _logs(features, names)
        usable = np.isfinite(logs).all(axis=1) & (speed_m_s >= SLOWEST_M_S)
        if not names or usable.sum() < FEWEST_WINDOWS:
            return None
        logs, target = logs[usable], np.log(speed_m_s[usable])
        centred = logs - logs.mean(axis=0)
        gram = centred.T @ centred + RIDGE * len(logs) * np.eye(len(names))
        exponents = np.linalg.solve(gram, centred.T @ target)
        intercept = float(target.mean() - logs.mean(axis=0) @ exponents)
        return cls(intercept, dict(zip(names, exponents.tolist(), strict=True)), float(np.exp(target.max())))

    def estimate_m_s(self, features: pd.DataFrame) -> np.ndarray:
        """NaN for a window with no whole stride."""
        logs = self.intercept + _logs(features, list(self.exponents)) @ list(self.exponents.values())
        return np.exp(logs).clip(SLOWEST_M_S, 1.5 * self.fastest_m_s)

    def extended(self, features: pd.DataFrame, measured_m_s: np.ndarray) -> pd.DataFrame:
        """`features` with speed, and with each IMU's stride duration over speed (NSEF)."""
        speed_m_s = np.where(np.isnan(measured_m_s), self.estimate_m_s(features), measured_m_s)
        moving_m_s = np.where(speed_m_s >= SLOWEST_M_S, speed_m_s, np.nan)
        nsef = {
            f"{imu}_nsef_s2_m": features[f"{imu}_stride_s"] / moving_m_s
            for imu in IMUS
            if f"{imu}_stride_s" in features
        }
        return pd.concat([features, pd.DataFrame({"speed_m_s": speed_m_s} | nsef, features.index)], axis=1)


def _logs(features: pd.DataFrame, names: list[str]) -> np.ndarray:
    return np.log(features[names].to_numpy(float).clip(1e-3))
