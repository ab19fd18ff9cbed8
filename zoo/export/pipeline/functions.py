"""NumPy's functions as ONNX operators, with NumPy's rules for types. All of them take empty tensors."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zoo.export.pipeline.tracing import FUNCTIONS, Tensor, op, ops, tensor, vector
from zoo.runtime.arrays import arange, while_loop

UFUNCS = {
    "Add": np.add, "Sub": np.subtract, "Mul": np.multiply, "Div": np.divide, "Mod": np.remainder,
    "Pow": np.power, "MatMul": np.matmul, "Min": np.minimum, "Max": np.maximum, "Neg": np.negative,
    "Abs": np.absolute, "Exp": np.exp, "Log": np.log, "Sqrt": np.sqrt, "Tanh": np.tanh, "Floor": np.floor,
    "Round": np.rint, "Less": np.less, "LessOrEqual": np.less_equal, "Greater": np.greater,
    "GreaterOrEqual": np.greater_equal, "Equal": np.equal, "And": np.bitwise_and, "Or": np.bitwise_or,
    "Not": np.invert, "IsNaN": np.isnan,
}  # fmt: skip


def _type_of(value: Any) -> Any:
    """Python's numbers take the type of the array that they meet."""
    if type(value) in (int, float):
        return type(value)
    return value.dtype if isinstance(value, Tensor) else np.asarray(value).dtype


def _elementwise(kind: str, *inputs: Any) -> Tensor:
    *dtypes, result = UFUNCS[kind].resolve_dtypes((*map(_type_of, inputs), None))
    if kind in ("Min", "Max") and result == np.int64:
        # Some builds of ONNX Runtime compare the lower halves as signed, so that max(2**31, 0) is 0.
        first, second = map(tensor, inputs, dtypes)
        return _where(first < second if kind == "Min" else first > second, first, second)
    return op(kind, *map(tensor, inputs, dtypes), dtype=bool if result.kind == "b" else None)


def _alike(parts: Sequence[Any]) -> list[Tensor]:
    dtype = np.result_type(*(part if type(part) in (int, float) else _type_of(part) for part in parts))
    return [tensor(part, dtype) for part in parts]


def _reduced(kind: str, values: Tensor, axis: Any = None, keepdims: bool = False) -> Tensor:
    return op(kind, _numeric(values), *([] if axis is None else [np.atleast_1d(axis)]), keepdims=keepdims)


def _implements(function: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return partial(FUNCTIONS.setdefault, function)


@_implements(np.where)
def _where(condition: Any, then: Any, otherwise: Any) -> Tensor:
    condition, (then, otherwise) = tensor(condition), _alike([then, otherwise])
    if then.dtype == bool:  # for which ONNX Runtime has no Where
        return (condition & then) | (~condition & otherwise)
    return op("Where", condition, then, otherwise, dtype=then.dtype)


@_implements(np.pad)
def _pad(values: Tensor, widths: Any, constant_values: float = 0) -> Tensor:
    """`widths` has a pair for every axis."""
    before, after = zip(*(widths if isinstance(widths[0], tuple) else [widths]), strict=True)
    return op("Pad", values, vector([*before, *after]), tensor(constant_values, values.dtype))


@_implements(np.argsort)
def _argsort(values: Tensor, axis: int = -1, kind: str = "stable") -> Tensor:
    return _ordered(values, axis)[1]


def _ordered(values: Tensor, axis: int = -1) -> list[Tensor]:
    return ops("TopK", [values, values.shape[axis][None]], [values.dtype, np.int64], axis=axis, largest=False)


@_implements(np.lexsort)
def _lexsort(keys: Sequence[Tensor]) -> Tensor:
    order = _argsort(keys[0])
    for key in keys[1:]:
        order = order[_argsort(key[order])]
    return order


@_implements(np.median)
def _median(values: Tensor, axis: int) -> Tensor:
    ordered, count = _ordered(values, axis)[0], values.shape[axis]
    return (
        op("Gather", ordered, (count - 1) // 2, axis=axis) + op("Gather", ordered, count // 2, axis=axis)
    ) / 2


@_implements(np.maximum.accumulate)
def _running_maximum(values: Tensor) -> Tensor:
    def double(state: tuple[Any, Any]) -> tuple[Any, Any]:
        highest, stride = state
        later = np.maximum(highest[stride:], highest[:-stride])
        return np.concatenate([highest[:stride], later]), 2 * stride

    return while_loop(lambda state: state[1] < values.shape[0], double, (values, 1))[0]


@_implements(sliding_window_view)
def _sliding_windows(values: Tensor, length: int) -> Tensor:
    return values[arange(values.shape[0] - length + 1)[:, None] + np.arange(length)]


@_implements(np.convolve)
def _convolve(values: Tensor, taps: np.ndarray, mode: str) -> Any:
    assert mode == "valid"
    last = len(taps) - 1
    return sum(tap * values[last - shift : -shift or None] for shift, tap in enumerate(taps))


def _numeric(values: Tensor) -> Tensor:
    return values.astype(np.int64) if values.dtype == bool else values


FUNCTIONS |= {ufunc: partial(_elementwise, kind) for kind, ufunc in UFUNCS.items()}
FUNCTIONS |= {
    np.not_equal: lambda first, second: ~np.equal(first, second),
    np.floor_divide: lambda a, b: op("Div", *_alike([a - a % b, b])),  # of whole numbers
    np.isfinite: lambda values: abs(values) < np.inf,
    np.clip: lambda values, min, max: np.minimum(np.maximum(values, min), max),
    np.sum: partial(_reduced, "ReduceSum"),
    np.min: partial(_reduced, "ReduceMin"),
    np.max: partial(_reduced, "ReduceMax"),
    np.mean: lambda values, *axis, **options: _reduced("ReduceMean", values * 1.0, *axis, **options),
    np.any: lambda mask, *axis, **options: np.sum(mask, *axis, **options) > 0,
    np.all: lambda mask, *axis, **options: np.sum(~mask, *axis, **options) == 0,
    np.argmax: lambda values, axis=0: op("ArgMax", values, dtype=np.int64, axis=axis, keepdims=False),
    np.cumsum: lambda values, axis=0: op("CumSum", _numeric(values), axis),
    np.sort: lambda values, axis=-1: _ordered(values, axis)[0],
    np.concatenate: lambda parts, axis=0: op("Concat", *_alike(parts), axis=axis),
    np.stack: lambda parts, axis=0: np.concatenate(
        [op("Unsqueeze", each, [axis]) for each in _alike(parts)], axis
    ),
    np.ravel: lambda values: values.reshape(-1),
    np.flatnonzero: lambda mask: arange(mask.shape[0])[mask],
    np.full_like: lambda like, value, dtype=None: op(
        "Expand", tensor(value, dtype or like.dtype), like.shape
    ),
    np.zeros_like: lambda like, dtype=None: np.full_like(like, 0, dtype),
}
