"""A dataset of windows, each cut from its recording only when it is asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from torch.utils.data import Dataset

from zoo.data.recordings import Recording

Example = tuple[np.ndarray, np.ndarray]  # float32 [channels, samples], and what is to be learned from them


@dataclass
class Windows(Dataset):
    """`example(recording, start, target, rng)` makes each item. Without a `seed` its `rng` is None."""

    recordings: Sequence[Recording]
    places: np.ndarray  # [windows, 2]: the number of the recording, and the first sample
    targets: np.ndarray  # [windows, classes or values]
    example: Callable[[Recording, int, np.ndarray, Generator | None], Example] = field(repr=False)
    seed: Sequence[int] | None = None

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: int) -> Example:
        number, start = self.places[index].tolist()
        rng = np.random.default_rng([*self.seed, index]) if self.seed else None
        return self.example(self.recordings[number], start, self.targets[index], rng)

    def batches(self, size: int = 64) -> Iterator[np.ndarray]:
        """Of the samples alone, in order."""
        for first in range(0, len(self), size):
            yield np.stack([self[index][0] for index in range(first, min(first + size, len(self)))])
