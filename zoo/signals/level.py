"""How long a recording is, how loud, and how much of it is dead."""

import math

import numpy as np

SILENT_BELOW_DB = -80.0  # a few steps of a 16-bit converter: no live microphone is this quiet for a second
FLOOR_DB = -120.0


class LevelMeter:
    """Measures second by second, about the second's mean, so that a stuck value counts as silence."""

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate = sample_rate
        self._waiting = np.zeros(0, np.float32)
        self._samples = self._silent_samples = 0
        self._energy = 0.0

    def feed(self, samples: np.ndarray) -> np.ndarray:
        """Returns the samples, so that it can sit in a pipeline."""
        waiting, second = np.concatenate([self._waiting, samples]), math.ceil(self.sample_rate)
        whole = len(waiting) // second * second
        for start in range(0, whole, second):
            self._measure(waiting[start : start + second])
        self._waiting = waiting[whole:]
        return samples

    def flush(self) -> dict[str, float | None]:
        if len(self._waiting):
            self._measure(self._waiting)
        power = self._energy / max(self._samples, 1)
        return {
            "duration_s": self._samples / self.sample_rate,
            "silent_s": self._silent_samples / self.sample_rate,
            "level_db": 10 * math.log10(max(power, 10 ** (FLOOR_DB / 10))),
        }

    def _measure(self, samples: np.ndarray) -> None:
        centred = samples - samples.mean()
        energy = float(centred @ centred)
        self._samples += len(samples)
        self._energy += energy
        if energy < len(samples) * 10 ** (SILENT_BELOW_DB / 10):
            self._silent_samples += len(samples)
