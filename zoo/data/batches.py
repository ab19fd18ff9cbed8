"""Batches that are fresh in each epoch, and the same however many processes train."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import torch
from lightning import Trainer
from torch.utils.data import DataLoader, DistributedSampler

# Named, because in a joblib worker the default is joblib's own, which cannot start DataLoader workers.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
MAX_AUTO_WORKERS = 8


def loader_options(workers: int | None, trainer: Trainer | None) -> dict[str, Any]:
    """A DataLoader's arguments that depend on the machine. No batch depends on them.

    With `workers` at None, a GPU gets the cores that its process does not need. A training on the CPU needs
    them all, and spawned workers would import torch again in every epoch.
    """
    device = trainer.strategy.root_device.type if trainer else "cpu"
    if workers is None:
        workers = 0
        if trainer and device != "cpu" and START_METHOD == "fork":
            # A launcher limits a job through its threads, and SLURM through its affinity.
            cores = min(torch.get_num_threads(), len(os.sched_getaffinity(0)) // trainer.world_size)
            workers = max(0, min(cores - 1, MAX_AUTO_WORKERS))
    return {
        "num_workers": workers,
        "multiprocessing_context": START_METHOD if workers else None,
        "pin_memory": device == "cuda",
    }


class SharedBatches:
    """A batch sampler that gives process `rank` its slice of each batch, so `size` counts all processes."""

    def __init__(self, order: Sequence[int], size: int, rank: int = 0, processes: int = 1) -> None:
        self.batches = [order[start : start + size] for start in range(0, len(order), size)]
        self.own, self.processes = slice(rank, None, processes), processes

    def __len__(self) -> int:
        return len(self.batches)

    def __iter__(self) -> Iterator[list[int]]:
        # A process with an empty slice must still take the step, so it gets one example of weight 0.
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
