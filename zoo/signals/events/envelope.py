"""Events from loudness alone: the baseline with no network."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from zoo.signals.events.stretches import runs_of

SILENCE_DB = -100.0
MIN_CONTRAST_DB = 6.0  # steady noise has less than this between its floor and its peaks


@dataclass(frozen=True)
class EnvelopeRules:
    """A burst is a stretch above `level`, where 0 is the clip's noise floor and 1 its loudest part.

    Bursts are compared with their neighbours: `classes_by_loudness` lists class indices from the
    quietest to the loudest, and a burst louder than those beside it takes the last.
    """

    level: float
    smoothing_frames: int
    classes_by_loudness: list[int]

    def frames(self, clip: np.ndarray, hop: int) -> np.ndarray:
        """[samples] -> [frames, classes, 2], as a frame network gives them."""
        power = np.square(clip[: len(clip) // hop * hop], dtype=float).reshape(-1, hop).mean(axis=1)
        output = np.zeros((len(power), len(self.classes_by_loudness), 2), np.float32)
        level_db = 10 * np.log10(np.maximum(power, 10 ** (SILENCE_DB / 10)))
        audible = level_db > SILENCE_DB
        if not audible.any():
            return output
        floor_db, peak_db = np.percentile(level_db[audible], [5, 98])
        smooth_db = uniform_filter1d(np.maximum(level_db, floor_db), self.smoothing_frames)
        height = (smooth_db - floor_db) / max(peak_db - floor_db, MIN_CONTRAST_DB / self.level)
        bursts = runs_of(height > self.level)
        peaks = np.array([height[start:stop].max() for start, stop in bursts])
        for index, (start, stop) in enumerate(bursts):
            louder = peaks[index] >= peaks[max(0, index - 1) : index + 2].mean()
            output[start:stop, self.classes_by_loudness[-1 if louder else 0], 0] = (
                0.5 + min(peaks[index], 1) / 2
            )
        return output
