"""Batches that are fresh in each epoch, and the same however many processes train."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from torch.utils.data import DataLoader, DistributedSampler


class SharedBatches:
    """A batch sampler that gives process `rank` its slice of each batch, so `size` counts all processes."""

    def __init__(self, order: Sequence[int], size: int, rank: int = 0, processes: int = 1) -> None:
        self.batches = [order[start : start + size] for start in range(0, len(order), size)]
        self.own, self.processes = slice(rank, None, processes), processes

    def __len__(self) -> int:
        return len(self.batches)

    def __iter__(self) -> Iterator[list[int]]:
        # A process that is left with nothing must still take the step. Its stand-in weighs nothing.
        return (list(batch[self.own] or batch[:1]) for batch in self.batches)

    def weight(self, batch_index: int) -> float:
        """The factor on this process's mean loss that makes the mean over processes that of the batch."""
        batch = self.batches[batch_index]
        return len(batch[self.own]) * self.processes / len(batch)


class EpochLoader(DataLoader):
    """Calls `load` anew for each pass, so any Trainer meets fresh examples in every epoch.

    `load` takes the number of earlier passes, and gives a loader whose batch sampler is `SharedBatches`.
    """

    def __init__(self, load: Callable[[int], DataLoader], batch_size: int) -> None:
        self._load, self._passes, self._current = load, 0, load(0)
        # Tells Lightning that the batches are shared out already. Its own sampler would pad with repeats.
        shared_out: DistributedSampler = DistributedSampler(self._current.dataset, 1, 0, shuffle=False)
        super().__init__(
            self._current.dataset, batch_size, sampler=shared_out, num_workers=self._current.num_workers
        )

    def __len__(self) -> int:
        return len(self._current)

    def __iter__(self) -> Any:
        # A generator, and so late: Lightning may ask for the iterator before it has restored the epoch.
        self._current = self._load(self._passes)
        self._passes += 1
        yield from self._current

    def weight(self, batch_index: int) -> float:
        assert isinstance(self._current.batch_sampler, SharedBatches)
        return self._current.batch_sampler.weight(batch_index)
