"""Recordings of breathing through unusual microphones, and of rhythms that are not breathing."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.synthesis.rhythms import RATE, SOUNDS, simulate
from zoo.errors import UserError
from zoo.io.audio.files import write_audio
from zoo.io.index import INDEX_FILE
from zoo.io.tables.files import write_table
from zoo.progress import track


@dataclass(frozen=True)
class MicrophoneSimulator:
    """Each subject has one recording of each of `sounds`. Its rate in the index is 0 if nobody breathes."""

    subjects: int = 10
    duration_s: float = 30.0
    sounds: Sequence[str] = ("phone", "stethoscope", "in_mouth")
    seed: int = 0

    def __post_init__(self) -> None:
        if unknown := [name for name in self.sounds if name not in SOUNDS]:
            raise UserError(f"The simulator has no sound {unknown[0]!r}. Choose from {', '.join(SOUNDS)}.")

    def write(self, folder: Path) -> None:
        rows = []
        for subject in track(range(self.subjects), "Simulating"):
            for number, name in enumerate(self.sounds):
                rng = np.random.default_rng([self.seed, subject, number])
                audio, rate_per_min = simulate(name, self.duration_s, rng)
                write_audio(folder / (file := f"sim{subject:03}/{number}_{name}.wav"), audio, RATE)
                rows.append((file, f"sim{subject:03}", name, round(rate_per_min, 2)))
        write_table(
            folder / INDEX_FILE, pd.DataFrame(rows, columns=["file", "subject", "condition", "rate_per_min"])
        )
