"""Breathing as shaped noise, from a person at rest to a horse at work."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from zoo.data.synthesis.breath import breathing
from zoo.io.audio.files import write_audio
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import Label, write_audacity
from zoo.io.tables.files import write_table


@dataclass(frozen=True)
class BreathingSimulator:
    """Each subject has a voice of their own, and takes that span the range of rates."""

    subjects: int = 12
    takes: int = 3
    duration_s: float = 24.0
    rates_per_min: tuple[float, float] = (8.0, 150.0)
    sample_rate: int = 16_000
    seed: int = 0

    def write(self, folder: Path) -> None:
        rows = []
        edges = np.log(np.geomspace(*self.rates_per_min, self.takes + 1))
        for subject in range(self.subjects):
            for take in range(self.takes):
                rng = np.random.default_rng([self.seed, subject, take])
                rate_per_min = float(np.exp(rng.uniform(edges[take], edges[take + 1])))
                audio, labels = self.breathe(rate_per_min, subject, rng)
                name = f"sim{subject:02}/take{take}.wav"
                write_audio(folder / name, audio, self.sample_rate)
                write_audacity((folder / name).with_suffix(".txt"), labels)
                condition = "rest" if rate_per_min < 25 else "running" if rate_per_min < 65 else "horse"
                rows.append({"file": name, "subject": f"sim{subject:02}", "condition": condition})
        write_table(folder / INDEX_FILE, pd.DataFrame(rows))

    def breathe(self, rate_per_min: float, subject: int, rng: Generator) -> tuple[np.ndarray, list[Label]]:
        """One recording in this subject's voice, and its labels."""
        voice = np.random.default_rng([self.seed, subject])
        return breathing(rate_per_min, self.duration_s, self.sample_rate, voice, rng)


def write_stranger(path: Path, rate_per_min: float = 24.0) -> None:
    """One take of a subject whom no simulated data set holds."""
    simulator = BreathingSimulator(duration_s=45.0, seed=1_000_003)
    write_audio(path, simulator.breathe(rate_per_min, 0, np.random.default_rng(0))[0], simulator.sample_rate)
    print(f"{path}: a simulated stranger who breathes {rate_per_min:g} times a minute")


if __name__ == "__main__":
    write_stranger(Path(sys.argv[1]))
