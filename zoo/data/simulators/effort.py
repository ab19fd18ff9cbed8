"""Short takes at a steady effort, from one gyroscope on the thigh."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.simulators.gaits import GAITS, limb_gyro
from zoo.io.index import INDEX_FILE
from zoo.io.tables.files import write_table


@dataclass(frozen=True)
class EffortSimulator:
    """Faster takes have shorter, wider strides, and cost more."""

    subjects: int = 12
    takes: int = 4
    duration_s: float = 20.0
    sample_rate: float = 50.0
    seed: int = 0

    def write(self, folder: Path) -> None:
        rows = []
        times_s = np.arange(round(self.duration_s * self.sample_rate)) / self.sample_rate
        for subject in range(self.subjects):
            rng = np.random.default_rng([self.seed, subject])
            size, economy = rng.normal(1, 0.05, 2)
            for take in range(self.takes):
                effort = (take + rng.random()) / self.takes
                stride_s = size * (1.3 - 0.6 * effort) * rng.normal(1, 0.015, round(self.duration_s * 2) + 2)
                strides = pd.DataFrame(
                    GAITS.loc["walk"].to_dict()
                    | {"stride_s": stride_s, "hoof_on_s": np.cumsum(stride_s) - stride_s}
                    | {"stance_share": 0.64 - 0.3 * effort, "limb_rom_z_deg": (35 + 30 * effort) / size}
                )
                gyro = {f"thigh_{name}": values for name, values in limb_gyro(strides, times_s, rng).items()}
                name = f"sim{subject:02}/take{take}.csv"
                write_table(folder / name, pd.DataFrame({"time_s": times_s} | gyro))
                cost = round(economy * 3 * 4.5**effort, 3)
                rows.append({"file": name, "subject": f"sim{subject:02}", "metabolic_w_per_kg": cost})
        write_table(folder / INDEX_FILE, pd.DataFrame(rows))
