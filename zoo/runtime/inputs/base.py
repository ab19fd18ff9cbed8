"""What a predictor needs from its kind of input."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from zoo.io.channels import Channel, Reading


class Resampler(Protocol):
    """Takes chunks as a user has them, and gives float32 [channels, samples] at the model's rate."""

    held_s: float  # nothing is given until this much was fed

    @property
    def delay_s(self) -> float: ...

    def feed(self, chunk: Any) -> np.ndarray: ...

    def flush(self) -> np.ndarray: ...


class SignalInput(ABC):
    name: str  # of the input of pipeline.onnx
    requirements: tuple[str, ...]
    padding: float  # what follows a recording that is shorter than a window

    @abstractmethod
    def inputs_in(self, folder: Path) -> list[Path]: ...

    def files_of(self, path: Path) -> list[Path]:
        return [path]

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        return {}

    @abstractmethod
    def read(
        self, source: Any, sample_rate: Any = None, channel: Any = None, reading: Reading | None = None
    ) -> tuple[float, Iterator[np.ndarray]]:
        """The time of the first sample, and blocks of [channels, samples]. NaN marks a gap."""

    @abstractmethod
    def resampler(self, sample_rate: Any, channel: Any = None) -> Resampler: ...
