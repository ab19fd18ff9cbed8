"""Taking a DC offset out of audio, following `zoo.io.audio.offset`."""

import numpy as np

from zoo.export.pipeline.arrays import arange, concatenate, largest, where
from zoo.export.pipeline.tracing import Tensor, op
from zoo.io.audio.offset import BLOCK_S, FIRST_BLOCKS, HISTORY_BLOCKS, LEAST_OFFSET, LEAST_SPREADS


def without_offset(audio: Tensor, sample_rate: float) -> Tensor:
    block = max(1, round(BLOCK_S * sample_rate))
    whole = audio.size() // block
    blocks = op("Pad", audio, concatenate([[0], ((whole + 1) * block - audio.size())[None]])).reshape(
        -1, block
    )
    means = (blocks.sum(1) / block).astype(float)
    past = means[whole.minimum(np.arange(HISTORY_BLOCKS) % FIRST_BLOCKS)]
    history = concatenate([past, means])[arange(whole + 1)[:, None] + np.arange(HISTORY_BLOCKS)]
    middle = _median(history)
    limit = (LEAST_SPREADS * _median(abs(history - middle[:, None]))).maximum(LEAST_OFFSET)
    offsets = where(whole >= FIRST_BLOCKS, middle * (abs(middle) / limit - 1).maximum(0).minimum(1), 0)
    return (blocks - offsets.astype(audio.dtype)[:, None]).reshape(-1)[: audio.size()]


def _median(history: Tensor) -> Tensor:
    return largest(history, HISTORY_BLOCKS // 2 + 1)[:, -1]
