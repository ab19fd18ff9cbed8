"""NumPy's functions for traced tensors. All of them take empty ones."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from zoo.export.pipeline.tracing import Tensor, op, ops, tensor


class Table(NamedTuple):
    rows: Tensor  # [rows, columns]
    columns: Sequence[str]


def arange(stop: Any) -> Tensor:
    return op("Range", 0, stop, 1)


def concatenate(parts: Sequence[Any], axis: int = 0) -> Tensor:
    return op("Concat", *_alike(parts), axis=axis)


def stack(parts: Sequence[Any]) -> Tensor:
    """Along a new last axis: columns into a table, or numbers into a row."""
    return concatenate([part[..., None] for part in _alike(parts)], axis=-1)


def where(condition: Tensor, then: Any, otherwise: Any) -> Tensor:
    then, otherwise = _alike([then, otherwise])
    return op("Where", condition, then, otherwise, dtype=then.dtype)


def full_like(example: Tensor, value: Any) -> Tensor:
    return op("Expand", tensor(value, example.dtype), example.shape)


def count_nonzero(mask: Tensor, axis: int = 0) -> Tensor:
    return mask.astype(np.int64).sum(axis)


def flatnonzero(mask: Tensor) -> Tensor:
    return arange(mask.size())[mask]


def exp(values: Tensor) -> Tensor:
    return op("Exp", values)


def log(values: Tensor) -> Tensor:
    return op("Log", values)


def is_finite(values: Tensor) -> Tensor:
    return abs(values) < np.inf


def flip(rows: Tensor) -> Tensor:
    return rows[rows.size() - 1 - arange(rows.size())]


def put(rows: Tensor, mask: Tensor, new: Tensor) -> Tensor:
    """A copy of `rows` after `rows[mask] = new`."""
    in_new = rows.size() + mask.astype(np.int64).cumsum() - 1
    return concatenate([rows, new])[where(mask, in_new, arange(rows.size()))]


def largest(values: Tensor, count: int) -> Tensor:
    """Along the last axis, in falling order."""
    return ops("TopK", [values, [count]], [values.dtype, np.int64])[0]


def sort_by(rows: Tensor, *keys: Tensor) -> Tensor:
    """Stable, by the first key and then by the next."""
    order = arange(rows.size())
    for key in reversed(keys):
        order = order[ops("TopK", [key[order], rows.size()[None]], [key.dtype, np.int64], largest=False)[1]]
    return rows[order]


def _alike(parts: Sequence[Any]) -> list[Tensor]:
    dtype = next((part.dtype for part in parts if isinstance(part, Tensor)), None)
    return [tensor(part, dtype) for part in parts]
