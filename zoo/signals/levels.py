"""How loud a recording was, minute by minute: what tells a quiet pen from a dead microphone."""

import numpy as np
import pandas as pd

FRAMES_PER_S = 10
FRAMES_PER_ROW = 600
SILENCE_DB = -120.0
COLUMNS = ["start_s", "end_s", "median_db", "peak_db"]


class LevelMeter:
    """Takes mono blocks of any size. Levels are of 0.1 s frames without their offset, in dB of full scale."""

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate, self.frame = sample_rate, max(1, round(sample_rate / FRAMES_PER_S))
        self._samples_seen = 0
        self._waiting = np.zeros(0, np.float32)
        self._powers = np.zeros(0)
        self._rows: list[tuple[float, float]] = []

    def feed(self, block: np.ndarray) -> np.ndarray:
        """Returns the block, so that `map(meter.feed, blocks)` measures audio on its way elsewhere."""
        self._samples_seen += len(block)
        samples = np.concatenate([self._waiting, block])
        whole = len(samples) // self.frame * self.frame
        self._waiting = samples[whole:]
        self._powers = np.concatenate([self._powers, samples[:whole].reshape(-1, self.frame).var(axis=1)])
        while len(self._powers) >= FRAMES_PER_ROW:
            self._rows.append(_levels_db(self._powers[:FRAMES_PER_ROW]))
            self._powers = self._powers[FRAMES_PER_ROW:]
        return block

    def table(self) -> pd.DataFrame:
        """A row for each minute so far. The last ends where the audio does."""
        rest = np.append(self._powers, self._waiting.var()) if len(self._waiting) else self._powers
        rows = self._rows + ([_levels_db(rest)] if len(rest) else [])
        edges = np.minimum(np.arange(len(rows) + 1) * FRAMES_PER_ROW * self.frame, self._samples_seen)
        edges_s = edges / self.sample_rate
        return pd.DataFrame(np.c_[edges_s[:-1], edges_s[1:], np.reshape(rows, (-1, 2))], columns=COLUMNS)


def _levels_db(powers: np.ndarray) -> tuple[float, float]:
    levels_db = 10 * np.log10(np.maximum([np.median(powers), powers.max()], 10 ** (SILENCE_DB / 10)))
    return round(float(levels_db[0]), 1), round(float(levels_db[1]), 1)
