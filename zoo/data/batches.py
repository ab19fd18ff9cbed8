"""Batches that are the same however many processes train."""

from collections.abc import Iterator, Sequence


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
