"""A barn with one microphone over each pen."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.random import Generator

from zoo.data.synthesis.barn import OTHER_SOUNDS, cough
from zoo.data.synthesis.filters import reverberate
from zoo.data.synthesis.noise import coloured_noise
from zoo.io.audio.files import write_audio
from zoo.io.labels.files import Label, write_audacity

FIRST_TAKE = datetime(2024, 3, 1, 6)
QUALITY_STEPS_DB = (14, 19, 25, 31)  # of a cough's peak above the noise, from which its quality is 2 to 5


@dataclass(frozen=True)
class BarnSimulator:
    """Each subject is a pen with its own calves, echo and ventilation. Its last take has no coughs."""

    subjects: int = 9
    takes: int = 3
    duration_s: float = 20.0
    bouts_per_min: float = 15.0
    others_per_min: float = 24.0  # calls, clangs and knocks
    sample_rate: int = 22_050
    seed: int = 0

    def write(self, folder: Path) -> None:
        for pen in range(self.subjects):
            for take in range(self.takes):
                rng = np.random.default_rng([self.seed, pen, take])
                audio, labels = self.scene(pen, rng, coughs=take == 0 or take < self.takes - 1)
                path = folder / f"pen{pen:02}" / f"{FIRST_TAKE + timedelta(hours=take):%Y%m%d_%H%M%S}.wav"
                write_audio(path, audio, self.sample_rate)
                write_audacity(path.with_suffix(".txt"), labels)

    def scene(self, pen: int, rng: Generator, coughs: bool = True) -> tuple[np.ndarray, list[Label]]:
        """One take. Coughs come in bouts of one to three, some with no gap between them."""
        place = np.random.default_rng([self.seed, pen])
        formants_hz, rt60_s = place.uniform(380, 750, 4), place.uniform(0.25, 0.7)
        dry, labels = np.zeros(round(self.duration_s * self.sample_rate), np.float32), []

        def add(sound: np.ndarray, start_s: float, above_noise_db: float) -> float:
            span = dry[round(start_s * self.sample_rate) :][: len(sound)]
            span += sound[: len(span)] * 10 ** (above_noise_db / 20)
            return start_s + len(sound) / self.sample_rate

        bouts_per_min = self.bouts_per_min if coughs else 0.0
        per_min, time_s = bouts_per_min + self.others_per_min, 0.0
        while per_min and (time_s := time_s + 0.3 + rng.exponential(60 / per_min)) < self.duration_s - 2:
            level_db = rng.triangular(12, 36, 42)
            if rng.random() >= bouts_per_min / per_min:
                other = OTHER_SOUNDS[rng.integers(len(OTHER_SOUNDS))]
                time_s = add(other(rng, self.sample_rate), time_s, level_db)
                continue
            formant_hz, quality = rng.choice(formants_hz), 1 + np.searchsorted(QUALITY_STEPS_DB, level_db)
            for _ in range(rng.integers(1, 4)):
                end_s = add(cough(rng, self.sample_rate, formant_hz), time_s, level_db)
                labels.append(Label(time_s, end_s, f"cough {quality}"))
                time_s = end_s + max(0.0, rng.uniform(-0.1, 0.2))
        ventilation = coloured_noise(len(dry), place)
        audio = reverberate(dry, rng, self.sample_rate, rt60_s, place.uniform(4, 12))
        audio += np.roll(ventilation, rng.integers(len(dry))) / ventilation.std()
        return (audio / np.abs(audio).max() * rng.uniform(0.2, 0.9)).astype(np.float32), labels
