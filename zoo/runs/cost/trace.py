"""The operations of one call of a graph, whichever library ran it."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate


@dataclass
class Trace:
    """A buffer is a block of working memory. It lives from the first step that uses it to the last."""

    parameters: int = 0
    weight_bytes: int = 0
    macs: float = 0.0
    steps: int = 0
    lives: dict[Hashable, tuple[int, int, int]] = field(default_factory=dict)  # first step, last step, bytes

    def add_step(self, buffers: Mapping[Hashable, int], macs: float = 0.0) -> None:
        """An operation that reads or writes these buffers, which are given with their bytes."""
        for name, size in buffers.items():
            first = self.lives[name][0] if name in self.lives else self.steps
            self.lives[name] = (first, self.steps, size)
        self.steps, self.macs = self.steps + 1, self.macs + macs

    @property
    def peak_bytes(self) -> int:
        """The most that is alive at once, which is the least that a device's memory planner can reach."""
        changes: Counter[int] = Counter()
        for first, last, size in self.lives.values():
            changes[first] += size
            changes[last + 1] -= size
        levels: Iterable[int] = accumulate(changes[step] for step in sorted(changes))
        return max(levels, default=0)
