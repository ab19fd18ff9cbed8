"""A recording as a model reads it, and what a folder of audio or of sensor files must offer."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from zoo.data.recordings import Recording, Roots
from zoo.io.labels.files import Label
from zoo.runtime.spec import Spec


@dataclass(frozen=True)
class Signal:
    """`samples` are float32 [channels, samples], mapped from the cache. NaN is a gap."""

    samples: np.ndarray
    sample_rate: float
    start_s: float = 0.0

    @property
    def duration_s(self) -> float:
        return self.samples.shape[1] / self.sample_rate

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    def between(self, start_s: float, end_s: float) -> "Signal":
        first, stop = (max(0, round((each - self.start_s) * self.sample_rate)) for each in (start_s, end_s))
        return Signal(self.samples[:, first:stop], self.sample_rate, self.start_s + first / self.sample_rate)

    def blocks(self, length: int = 1 << 18) -> list[np.ndarray]:
        return [self.samples[:, start : start + length] for start in range(0, self.samples.shape[1], length)]


class SignalFiles(Protocol):
    def find(self, root: Path | Roots) -> list[Recording]: ...

    def spec(self, task: str, recordings: Sequence[Recording], targets: Collection[str]) -> Spec:
        """The channels and the sample rate of a model for these recordings. No target is among them."""

    def signal(self, recording: Recording, spec: Spec) -> Signal: ...

    def labels(self, recording: Recording) -> list[Label] | None:
        """From its label file and its label column. None if it has neither."""
