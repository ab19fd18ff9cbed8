"""Cutting a stream into clips that overlap."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class ClipLayout:
    """A clip is `before + core + after` samples. Cores tile the recording; the rest is context."""

    before: int
    core: int
    after: int

    @property
    def length(self) -> int:
        return self.before + self.core + self.after


class ClipCutter:
    """Yields the same clips whatever the sizes of the chunks it is fed. Both ends are padded with silence."""

    def __init__(self, layout: ClipLayout) -> None:
        self.layout = layout
        self.samples_seen = 0
        self._waiting = np.zeros(layout.before, np.float32)

    def feed(self, samples: np.ndarray) -> list[np.ndarray]:
        self.samples_seen += len(samples)
        return self._cut(samples)

    def flush(self) -> list[np.ndarray]:
        uncovered = len(self._waiting) - self.layout.before
        return self._cut(np.zeros(-uncovered % self.layout.core + self.layout.after, np.float32))

    def _cut(self, samples: np.ndarray) -> list[np.ndarray]:
        waiting = np.concatenate([self._waiting, samples], dtype=np.float32)
        starts = range(0, len(waiting) - self.layout.length + 1, self.layout.core)
        self._waiting = waiting[len(starts) * self.layout.core :]
        return [waiting[start : start + self.layout.length] for start in starts]
