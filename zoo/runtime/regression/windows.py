"""What a regression model is given for each window. Training and devices both go through here."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from zoo.runtime.spec import Spec
from zoo.signals.regression.sensors import HEART_RATE, SPEED
from zoo.signals.regression.speed import SpeedModel
from zoo.signals.regression.windows import Windowing, Windows

RAW = "raw"  # [channels, samples]
FEATURES = "features"  # [features]
SEQUENCE = "sequence"  # [features, steps]: this window's, and those of the windows before it
VIEWS = (RAW, FEATURES, SEQUENCE)


@dataclass(frozen=True)
class WindowInputs:
    channels: list[str]
    windowing: Windowing
    view: str
    steps: int
    speed: SpeedModel | None  # None where no training session had a speed
    canter_stance: bool = False  # whether the model learned from the sacrum's stance time in canter

    @classmethod
    def of(cls, spec: Spec) -> Self:
        own = spec.parameters
        speed = SpeedModel(**own["speed"]) if own["speed"] else None
        windowing = Windowing(spec.sample_rate, **own["windowing"])
        canter_stance = own.get("canter_stance", True) and "sacrum_acc_z" in spec.channels
        return cls(spec.channels, windowing, own["view"], own["steps"], speed, canter_stance)

    @property
    def rows(self) -> list[str]:
        """Of the grid: heart rate and speed describe a crossing even where they are no input."""
        return list(dict.fromkeys([*self.channels, HEART_RATE, SPEED]))

    def with_speed(self, features: pd.DataFrame, windows: Windows) -> pd.DataFrame:
        if self.speed is None:
            return features
        measured_m_s = np.where(windows.complete(self.channels), windows.mean(SPEED), np.nan)
        return self.speed.extended(features, measured_m_s)

    def from_features(self, features: np.ndarray) -> np.ndarray:
        """An input for each row of [windows, features]. Steps before the first window are NaN."""
        features = features.astype(np.float32)
        if self.view != SEQUENCE:
            return features
        padded = np.pad(features, ((self.steps - 1, 0), (0, 0)), constant_values=np.nan)
        return sliding_window_view(padded, self.steps, axis=0)
