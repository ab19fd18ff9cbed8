"""A collar with one accelerometer, on an animal that rests, grazes, walks and shakes its head."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from zoo.io.labels.files import Label, write_audacity
from zoo.io.tables.files import write_table

# The head's pitch in degrees, the rhythm's range in Hz, and its size in g.
BEHAVIOURS = {"rest": (0, (0.2, 0.4), 0.02), "graze": (50, (0.8, 1.2), 0.15), "walk": (10, (1.4, 2.4), 0.35)}
SHAKE_HZ = 6.0


@dataclass(frozen=True)
class CollarSimulator:
    """`labels` is what is written beside the acceleration: `behaviours`, `shakes` or `values`."""

    labels: str = "behaviours"
    subjects: int = 8
    duration_s: float = 240.0
    sample_rate: float = 25.0
    seed: int = 0
    targets: ClassVar[tuple[str, ...]] = ("cadence", "pitch_deg")

    def write(self, folder: Path) -> None:
        for subject in range(self.subjects):
            table, labels = self.day(np.random.default_rng([self.seed, subject]))
            path = folder / f"cow{subject:02}" / "day1.csv"
            write_table(
                path, (table if self.labels == "values" else table.drop(columns=[*self.targets])).round(4)
            )
            if self.labels != "values":
                write_audacity(path.with_suffix(".txt"), labels[self.labels])

    def day(self, rng: Generator) -> tuple[pd.DataFrame, dict[str, list[Label]]]:
        times_s = np.arange(round(self.duration_s * self.sample_rate)) / self.sample_rate
        (pitch_deg, rhythm_hz, size_g), behaviours, start_s = np.zeros((3, len(times_s))), [], 0.0
        while start_s < self.duration_s:
            for name in rng.permutation(list(BEHAVIOURS)).tolist():
                pitch, rhythm, size = BEHAVIOURS[name]
                now, end_s = times_s >= start_s, min(start_s + rng.uniform(12, 30), self.duration_s)
                pitch_deg[now], rhythm_hz[now], size_g[now] = rng.normal(pitch, 5), rng.uniform(*rhythm), size
                behaviours += [Label(start_s, end_s, name)] if end_s > start_s else []
                start_s = end_s
        phase, tilt = 2 * np.pi * np.cumsum(rhythm_hz) / self.sample_rate, np.radians(pitch_deg)
        acceleration = np.stack(
            [np.sin(tilt) + size_g * np.cos(phase) / 2, 0 * phase, np.cos(tilt) + size_g * np.sin(phase)]
        )
        firsts_s = np.arange(3, self.duration_s - 8, 9)
        shakes = [
            Label(at_s, at_s + rng.uniform(0.6, 1.4), "shake")
            for at_s in firsts_s + rng.uniform(0, 6, len(firsts_s))
        ]
        for shake in shakes:
            acceleration[1] += ((shake.start_s <= times_s) & (times_s < shake.end_s)) * np.sin(
                2 * np.pi * SHAKE_HZ * times_s
            )
        slip = Rotation.from_euler("x", rng.normal(0, 15), degrees=True).as_matrix()
        acceleration = slip @ acceleration + rng.normal(0, 0.02, acceleration.shape)
        columns = {f"acc_{axis} (g)": row for axis, row in zip("xyz", acceleration, strict=True)}
        table = pd.DataFrame(
            {"time_s": times_s, **columns, "cadence": 60 * rhythm_hz, "pitch_deg": pitch_deg}
        )
        return table, {"behaviours": behaviours, "shakes": shakes}
