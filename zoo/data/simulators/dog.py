"""A dog that wears five sensors in a shirt pocket, from rest to panting."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import ndimage

from zoo.io.index import INDEX_FILE
from zoo.io.tables.files import write_table

SAMPLE_RATE = 100
CHANNELS = ("mi", "ppg_red", "ppg_ir", "acc1", "acc2")
POSTURES = ("lie", "sit", "stand", "walk")
# Per channel, against breathing of about 1:
HEART = (0.25, 0.9, 0.9, 0.3, 0.2)
MOTION = (2.0, 3.0, 3.0, 5.0, 5.0)
GRAVITY_PER_UNIT = 0.02  # of the accelerometers


@dataclass(frozen=True)
class DogSimulator:
    """One recording per posture, each with its true breaths and an impedance channel for the reference."""

    subjects: int = 10
    duration_s: float = 60.0
    seed: int = 0

    def write(self, folder: Path) -> None:
        rows = []
        for subject in range(self.subjects):
            rng = np.random.default_rng([self.seed, subject])
            name, weight_kg = f"dog{subject:02d}", round(rng.uniform(8, 45), 1)
            # Every dog rests, breathes fast and pants, but each in other postures.
            rates = rng.permutation(
                [rng.uniform(*span) for span in ((15, 35), (40, 110), (120, 200), (200, 300))]
            )
            for posture, rate_per_min in zip(POSTURES, rates, strict=True):
                signals, breaths_s = simulate_dog(rate_per_min, self.duration_s, rng, posture, weight_kg)
                write_table(folder / name / f"{posture}.csv", signals.round(4))
                write_table(
                    folder / name / f"{posture}_breaths.csv", pd.DataFrame({"breath_time_s": breaths_s})
                )
                rows.append((f"{name}/{posture}.csv", name, posture, weight_kg))
        index = pd.DataFrame(rows, columns=["file", "subject", "condition", "weight_kg"])
        write_table(folder / INDEX_FILE, index)


def simulate_dog(
    rate_per_min: float, duration_s: float, rng: Generator, posture: str = "lie", weight_kg: float = 30.0
) -> tuple[pd.DataFrame, np.ndarray]:
    """The channels, and the time at the top of each breath. A heavier dog gives stronger signals."""
    times_s = np.arange(round(duration_s * SAMPLE_RATE)) / SAMPLE_RATE

    def wander(over_s: float) -> np.ndarray:
        knots = rng.standard_normal(int(duration_s / over_s) + 8)
        return ndimage.map_coordinates(knots, [times_s / over_s + 3])

    def cycles(per_min: float | np.ndarray) -> np.ndarray:
        return rng.random() + np.cumsum(np.broadcast_to(per_min, times_s.shape)) / 60 / SAMPLE_RATE

    def wave(phase: np.ndarray, overtone: float) -> np.ndarray:
        shifts = rng.uniform(0, 2 * np.pi, 2)
        return np.cos(2 * np.pi * phase + shifts[0]) + overtone * np.cos(4 * np.pi * phase + shifts[1])

    breath = cycles(rate_per_min * np.exp(0.04 * wander(15) + 0.02 * wander(120 / rate_per_min)))
    arrhythmia = 0.15 * np.cos(2 * np.pi * breath) * min(1, 25 / rate_per_min)
    heart = cycles(rng.uniform(65, 140) * (1 + arrhythmia + 0.03 * wander(5)))
    bursts = (wander(3) > 1.9) * wander(0.15)
    gait = 0.25 * wave(cycles(rng.uniform(90, 130) * (1 + 0.1 * wander(1))), 0.5) * (posture == "walk")
    columns = {"time_s": times_s}
    for name, pulse, motion in zip(CHANNELS, HEART, MOTION, strict=True):
        contact = (weight_kg / 30) ** 0.5 * rng.uniform(0.4, 1.3) * np.exp(0.5 * wander(10))
        values = contact * wave(breath, rng.uniform(0, 0.4)) + pulse * wave(heart, 0.4)
        values += motion * (bursts + gait * rng.uniform(0.3, 1)) + 2 * wander(12)
        values += 0.3 * wander(0.5) + 0.4 * rng.standard_normal(len(times_s))
        columns[name] = _with_dropout(values * (GRAVITY_PER_UNIT if name.startswith("acc") else 1), rng)
    impedance = np.cos(2 * np.pi * breath) + 0.1 * np.cos(np.pi * heart) ** 40 + 2 * (bursts + gait)
    columns["impedance"] = impedance + 0.01 * rng.standard_normal(len(times_s))
    return pd.DataFrame(columns), np.interp(np.arange(1, breath[-1]), breath, times_s).round(3)


def _with_dropout(values: np.ndarray, rng: Generator) -> np.ndarray:
    """Now and then a sensor loses its samples, or sticks at a rail."""
    if rng.random() < 0.25:
        start = rng.integers(len(values))
        values[start : start + rng.integers(2, 12) * SAMPLE_RATE] = rng.choice([np.nan, values.max()])
    return values
