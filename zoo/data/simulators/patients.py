"""Pulse waves, ECGs and beats of all ages: with breathing, and with every reason to give no rate."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import ndimage

from zoo.errors import UserError
from zoo.io.index import INDEX_FILE
from zoo.io.tables.files import write_table
from zoo.progress import track

BREATHLESS = ("paced", "irregular", "hum", "flat", "clipped", "motion")
SAMPLE_RATES = (50, 64, 100, 125, 125, 128, 250)


@dataclass(frozen=True)
class PatientSimulator:
    """Each subject has a take with breathing and one of BREATHLESS. `channels` are those of the data."""

    channels: Mapping[str, str | None]
    subjects: int = 100
    duration_s: float = 59.0
    seed: int = 0

    def __post_init__(self) -> None:
        if "audio" in self.channels.values():
            raise UserError("The simulated patients make no sound. Set data.added_simulator=null.")

    def write(self, folder: Path) -> None:
        rows, kinds = [], {name: kind for name, kind in self.channels.items() if kind}
        for subject in track(range(self.subjects), "Simulating"):
            for number, condition in enumerate(("breathing", BREATHLESS[subject % len(BREATHLESS)])):
                patient = Patient(
                    condition, self.duration_s, np.random.default_rng([self.seed, subject, number])
                )
                file = f"sim{subject:03}/{condition}.parquet"
                (folder / file).parent.mkdir(exist_ok=True)
                patient.table(kinds).to_parquet(folder / file)
                rows.append((file, f"sim{subject:03}", condition, round(patient.rate_per_min, 2)))
        write_table(
            folder / INDEX_FILE, pd.DataFrame(rows, columns=["file", "subject", "condition", "rate_per_min"])
        )


class Patient:
    """A breath moves the baseline, the beats' height and width, and the heart's pace, each in its own way."""

    def __init__(
        self, condition: str, duration_s: float, rng: Generator, sample_rate: int | None = None
    ) -> None:
        self.condition, self.rng = condition, rng
        self.times_s = np.arange(0, duration_s, 1 / (sample_rate or rng.choice(SAMPLE_RATES)))
        self.heart_per_min = float(rng.choice([rng.uniform(45, 150), 10.0 * int(rng.integers(5, 13)), 72.0]))
        per_min = float(np.clip(self.heart_per_min / self._between(2.3, 12), 5.5, 55))
        self.rate_per_min = per_min if condition == "breathing" else 0.0
        unevenness = rng.choice([0, 0.06 * rng.random()]) * self._wander(90 / per_min)
        self._breaths = rng.random() + self._integral(per_min / 60 * np.exp(unevenness - unevenness.mean()))
        self._drift = rng.choice([0, 1, 1]) * self._between(0.002, 0.05) * (condition != "paced")
        pace = 1 + self._swing(0.003, 0.08) + self._drift * self._wander(self._between(5, 20))
        beats = rng.random() + self._integral(self.heart_per_min / 60 * pace)
        self.beats_s = np.interp(np.arange(1, beats[-1]), beats, self.times_s)
        if condition in ("irregular", "motion"):
            spread_s = self._between(0.003, 0.2) * 60 / self.heart_per_min
            self.beats_s += (
                rng.normal(0, spread_s, len(self.beats_s)).clip(-2 * spread_s, 2 * spread_s).cumsum()
            )

    def table(self, kinds: Mapping[str, str]) -> pd.DataFrame:
        if "beats" in kinds.values():
            if self.condition not in ("breathing", "paced"):  # beat times show any other fault as disorder
                intervals_s = 1 + self.rng.uniform(0.05, 0.6) * self.rng.uniform(-1, 1, len(self.beats_s))
                self.beats_s = intervals_s.cumsum() * 60 / self.heart_per_min
            return pd.DataFrame({name: self.beats_s.round(self.rng.integers(2, 5)) for name in kinds})
        return pd.DataFrame(
            {"time_s": self.times_s} | {name: self._signal(kind) for name, kind in kinds.items()}
        )

    def _signal(self, kind: str) -> np.ndarray:
        rng, count = self.rng, len(self.times_s)
        height = 1 + self._swing(0.02, 0.25) + 2 * self._drift * self._wander(self._between(5, 20))
        values = self._beats(kind) * height + self._swing(*((0.5, 3) if kind == "raw" else (0.02, 0.5)))
        values += 5 * self._drift * self._wander(self._between(5, 25))
        hum = np.sin(
            2 * np.pi * (rng.choice([50, 60]) + rng.choice([0, rng.normal(0, 0.1)])) * self.times_s + 1
        )
        if self.condition == "hum":
            values = rng.choice([0, 0, rng.random()]) * values + self._between(0.1, 3) * hum
        elif self.condition == "flat":
            values = rng.choice([0, 0.01]) * self._wander(self._between(1, 20)) + 0.003 * rng.normal(
                size=count
            )
        elif self.condition == "clipped":
            values = values.clip(*np.quantile(values, [rng.uniform(0, 0.4), rng.uniform(0.6, 0.95)]))
        elif self.condition == "motion":
            gait = np.sin(2 * np.pi * self._integral(rng.uniform(1.3, 3) * (1 + 0.03 * self._wander(2))))
            bursts = (self._wander(2) > rng.uniform(-0.5, 1)) * self._wander(self._between(0.1, 0.7))
            values += self._between(0.2, 3) * bursts + rng.choice([0, rng.random()]) * gait * (kind != "raw")
        values += rng.choice([0, 1, 1]) * self._between(0.0005, 0.03) * rng.normal(size=count)
        return values.round(rng.integers(3, 6)) * rng.choice([1, 1, 1, -1])

    def _beats(self, kind: str) -> np.ndarray:
        """Each is a few bumps: their time after the beat, their width and their height."""
        rng, scale = self.rng, (60 / self.heart_per_min) ** 0.5
        if kind == "ecg":
            bumps = [
                (0, rng.uniform(0.012, 0.03), 1),
                (0.035, 0.015, -rng.uniform(0, 0.6)),
                (rng.uniform(0.22, 0.3) * scale, rng.uniform(0.035, 0.08), self._between(0.1, 2.5)),
                (-0.15 * scale, 0.03, rng.uniform(0, 0.2)),
            ]
        else:
            first, second = rng.uniform(0.07, 0.12) * scale, rng.uniform(0.1, 0.2) * scale
            bumps = [(0.15, first, 1), (0.15 + rng.uniform(0.15, 0.3) * scale, second, rng.uniform(0, 0.6))]
        beats_s = np.r_[-9, -9, self.beats_s, 1e9]
        latest, widening = np.searchsorted(beats_s, self.times_s) - 1, 1 + self._swing(0.002, 0.05)
        since_s = self.times_s - beats_s[latest + np.array([[-1], [0], [1]])]
        shape = sum(h * np.exp(-(((since_s - at) / (w * widening)).clip(-9, 9) ** 2)) for at, w, h in bumps)
        return np.sum(shape, axis=0) * (rng.uniform(0, 0.3) * bool(self.rate_per_min) if kind == "raw" else 1)

    def _swing(self, least: float, most: float) -> np.ndarray:
        """With the breath, and with its overtones."""
        turns, shifts = 2 * np.pi * self._breaths, self.rng.uniform(0, 2 * np.pi, 3)
        overtone = self._between(0.05, 1.5)
        wave = sum(
            size * np.cos(k * turns + shifts[k - 1]) for k, size in ((1, 1), (2, overtone), (3, overtone / 3))
        )
        return np.asarray(wave) / (1 + overtone) * self._between(least, most) * bool(self.rate_per_min)

    def _wander(self, over_s: float) -> np.ndarray:
        knots = self.rng.standard_normal(int(self.times_s[-1] / over_s) + 8)
        return ndimage.map_coordinates(knots, [self.times_s / over_s + 3])

    def _integral(self, per_s: np.ndarray) -> np.ndarray:
        return per_s.cumsum() * self.times_s[1]

    def _between(self, lowest: float, highest: float) -> float:
        return float(lowest * (highest / lowest) ** self.rng.random())
