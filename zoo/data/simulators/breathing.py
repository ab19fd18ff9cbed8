"""Breathing as shaped noise, from a person at rest to a horse at work."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import signal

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
        """One take: an inhale is a soft, high hiss and an exhale a louder, lower rush."""
        voice = np.random.default_rng([self.seed, subject])
        centres_hz = {"inhale": voice.uniform(1500, 2600), "exhale": voice.uniform(450, 900)}
        levels = {"inhale": voice.uniform(0.25, 0.6), "exhale": 1.0}
        shares = {"inhale": voice.uniform(0.3, 0.38), "exhale": voice.uniform(0.38, 0.46)}
        pause_share = (1 - sum(shares.values())) / 2

        audio = rng.normal(0, voice.uniform(0.005, 0.03), round(self.duration_s * self.sample_rate))
        labels = []
        time_s = -rng.uniform(0, 60 / rate_per_min)  # so that takes begin anywhere in the cycle
        while time_s < self.duration_s:
            cycle_s = 60 / rate_per_min * rng.uniform(0.95, 1.05)
            for phase, share in shares.items():
                end_s = time_s + share * cycle_s
                if time_s >= 0 and end_s <= self.duration_s:
                    span = audio[round(time_s * self.sample_rate) : round(end_s * self.sample_rate)]
                    span += (
                        levels[phase] * rng.uniform(0.7, 1.3) * self._rush(len(span), centres_hz[phase], rng)
                    )
                    labels.append(Label(time_s, end_s, phase))
                time_s = end_s + pause_share * cycle_s
        return (audio / np.abs(audio).max() * rng.uniform(0.1, 0.9)).astype(np.float32), labels

    def _rush(self, length: int, centre_hz: float, rng: Generator) -> np.ndarray:
        band_hz = [centre_hz / 1.8, min(centre_hz * 1.8, 0.48 * self.sample_rate)]
        sections = signal.butter(2, band_hz, "bandpass", fs=self.sample_rate, output="sos")
        noise = signal.sosfilt(sections, rng.standard_normal(length))
        return noise / noise.std() * np.sin(np.linspace(0, np.pi, length)).clip(0) ** 0.6


def write_stranger(path: Path, rate_per_min: float = 24.0) -> None:
    """One take of a subject whom no simulated data set holds."""
    simulator = BreathingSimulator(duration_s=45.0, seed=1_000_003)
    write_audio(path, simulator.breathe(rate_per_min, 0, np.random.default_rng(0))[0], simulator.sample_rate)
    print(f"{path}: a simulated stranger who breathes {rate_per_min:g} times a minute")


if __name__ == "__main__":
    write_stranger(Path(sys.argv[1]))
