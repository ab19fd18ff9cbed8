"""Short clips of a barn, each with one kind of sound."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.synthesis.barn import call, clang, cough
from zoo.data.synthesis.noise import coloured_noise
from zoo.io.audio.files import write_audio
from zoo.io.index import INDEX_FILE
from zoo.io.tables.files import write_table


@dataclass(frozen=True)
class SoundSimulator:
    """Each subject is a pen. recordings.csv gives each clip's class."""

    subjects: int = 8
    clips: int = 2  # of each class
    duration_s: float = 5.0
    sample_rate: int = 16_000
    seed: int = 0

    def write(self, folder: Path) -> None:
        rows = []
        for pen in range(self.subjects):
            rng = np.random.default_rng([self.seed, pen])
            sources: dict[str, Callable[..., np.ndarray]] = {
                "call": call,
                "clang": clang,
                "cough": partial(cough, formant_hz=rng.uniform(380, 750)),
            }
            for number, (name, source) in enumerate([*sources.items()] * self.clips):
                audio = coloured_noise(round(self.duration_s * self.sample_rate), rng)
                audio /= audio.std()
                for start in rng.integers(len(audio) * 3 // 4, size=3):
                    sound = source(rng, self.sample_rate)[: len(audio) - start]
                    audio[start : start + len(sound)] += sound * rng.uniform(10, 50)
                rows.append(
                    {"file": f"pen{pen:02}/clip{number}.wav", "subject": f"pen{pen:02}", "label": name}
                )
                write_audio(folder / rows[-1]["file"], 0.5 * audio / np.abs(audio).max(), self.sample_rate)
        write_table(folder / INDEX_FILE, pd.DataFrame(rows))
