"""Taking a DC offset out of audio, while leaving audio that has none exactly as it is.

A high-pass filter would change every recording. Instead, the offset of each block is the median of the means
of the blocks before it, where that is large and steady. Models scale a clip by its loudest band, which an
offset would be.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BLOCK_S = 0.05
HISTORY_BLOCKS = 21
FIRST_BLOCKS = 5  # These are held back and used as their own history.
FIRST_HISTORY = np.arange(HISTORY_BLOCKS) % FIRST_BLOCKS
LEAST_OFFSET = 0.002  # of full scale
LEAST_SPREADS = 8.0  # An offset must be this many times the spread of the means, which rumble is not.


class OffsetRemover:
    """Mono float32 in and out, whatever the sizes of the chunks. Only the first `held_s` come late."""

    def __init__(self, sample_rate: float) -> None:
        self._block = block_size(sample_rate)
        self.held_s = FIRST_BLOCKS * self._block / sample_rate
        self._means = np.zeros(0)  # of the last whole blocks
        self._open = np.zeros(0, np.float32)  # the samples after those

    def feed(self, chunk: np.ndarray) -> np.ndarray:
        samples = np.concatenate([self._open, chunk]) if len(self._open) else chunk
        returned = len(self._open) if len(self._means) else 0
        whole = len(samples) // self._block
        if not len(self._means) and whole < FIRST_BLOCKS:
            self._open = samples.copy()
            return samples[:0]
        new = samples[: whole * self._block].reshape(whole, self._block).mean(axis=1).astype(float)
        past = self._means if len(self._means) else new[FIRST_HISTORY]
        means = np.concatenate([past, new])
        self._means, self._open = means[-HISTORY_BLOCKS:], samples[whole * self._block :].copy()
        if np.count_nonzero(np.abs(means) > LEAST_OFFSET) > HISTORY_BLOCKS // 2:  # else no median is
            offsets = offsets_of(sliding_window_view(means, HISTORY_BLOCKS)).astype(np.float32)
            if offsets.any():
                samples = samples - offsets.repeat(self._block)[: len(samples)]
        return samples[returned:]

    def flush(self) -> np.ndarray:
        """Audio that ends within `held_s` is too short to judge, and comes back unchanged."""
        return self._open[:0] if len(self._means) else self._open


def block_size(sample_rate: float) -> int:
    return max(1, round(BLOCK_S * sample_rate))


def remove_offset(audio: Any, sample_rate: float) -> Any:
    """`OffsetRemover` for a whole recording, in a form that export can trace."""
    block, samples = block_size(sample_rate), audio.shape[0]
    whole = samples // block
    blocks = np.pad(audio, (0, (whole + FIRST_BLOCKS) * block - samples)).reshape(-1, block)
    means = blocks.mean(axis=1).astype(float)
    history = sliding_window_view(np.concatenate([means[FIRST_HISTORY], means[:-1]]), HISTORY_BLOCKS)
    offsets = np.where(whole >= FIRST_BLOCKS, offsets_of(history), 0).astype(np.float32)
    return (blocks - offsets[:, None]).reshape(-1)[:samples]


def offsets_of(means: np.ndarray) -> np.ndarray:
    """[blocks, HISTORY_BLOCKS] -> [blocks]. The correction fades in from the limit to twice that."""
    middle = np.median(means, axis=1)
    spread = np.median(np.abs(means - middle[:, None]), axis=1)
    return middle * np.clip(np.abs(middle) / np.maximum(LEAST_OFFSET, LEAST_SPREADS * spread) - 1, 0, 1)


def without_offset(blocks: Iterable[np.ndarray], sample_rate: float) -> Iterator[np.ndarray]:
    remover = OffsetRemover(sample_rate)
    yield from map(remover.feed, blocks)
    yield remover.flush()
