"""Writing an ONNX graph with NumPy's syntax: each operation on a `Tensor` adds a node.

ONNX Script would round Python's floats to single precision, and torch.onnx cannot trace a loop.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
import onnx
from numpy.typing import DTypeLike
from onnx import helper, numpy_helper

FAR = np.iinfo(np.int64).max  # the open end of a slice


@dataclass
class Scope:
    """A graph or a loop's body, while it is written."""

    numbers: Iterator[int] = field(default_factory=count)  # shared, since no name may occur twice
    nodes: list[onnx.NodeProto] = field(default_factory=list)
    constants: list[onnx.TensorProto] = field(default_factory=list)
    known: dict[tuple[Any, ...], "Tensor"] = field(default_factory=dict)

    def new(self, dtype: DTypeLike, kind: str) -> "Tensor":
        return Tensor(f"{kind}_{next(self.numbers)}", np.dtype(dtype))


_scope: ContextVar[Scope] = ContextVar("scope")


@contextmanager
def tracing(scope: Scope) -> Iterator[Scope]:
    token = _scope.set(scope)
    try:
        yield scope
    finally:
        _scope.reset(token)


def _operator(kind: str, dtype: DTypeLike | None = None, swap: bool = False) -> Callable[..., "Tensor"]:
    def apply(self: "Tensor", other: Any) -> "Tensor":
        other = tensor(other, self.dtype)
        return op(kind, *((other, self) if swap else (self, other)), dtype=dtype)

    return apply


@dataclass(eq=False)
class Tensor:
    """Plain numbers take the type of the tensor that they meet. Tensors are never converted unasked."""

    name: str
    dtype: np.dtype

    __add__ = __radd__ = _operator("Add")
    __mul__ = __rmul__ = _operator("Mul")
    __sub__, __rsub__ = _operator("Sub"), _operator("Sub", swap=True)
    __truediv__, __rtruediv__ = _operator("Div"), _operator("Div", swap=True)
    __floordiv__ = _operator("Div")  # of integers, and towards 0
    __pow__, __matmul__ = _operator("Pow"), _operator("MatMul")
    __lt__, __le__ = _operator("Less", bool), _operator("LessOrEqual", bool)
    __gt__, __ge__ = _operator("Greater", bool), _operator("GreaterOrEqual", bool)
    __and__, __or__ = _operator("And"), _operator("Or")
    equals, minimum, maximum = _operator("Equal", bool), _operator("Min"), _operator("Max")
    __array_ufunc__ = None  # so that NumPy leaves `array * tensor` to this class

    def __bool__(self) -> bool:
        raise TypeError("A tensor has no value until the graph runs.")

    def __iter__(self) -> Iterator["Tensor"]:
        raise TypeError("A tensor has no length until the graph runs.")

    def __neg__(self) -> "Tensor":
        return op("Neg", self)

    def __abs__(self) -> "Tensor":
        return op("Abs", self)

    def __invert__(self) -> "Tensor":
        return op("Not", self)

    def __getitem__(self, key: Any) -> "Tensor":
        """Integers, slices, None, masks and indices, an axis each. `...` may come first."""
        keys = key if isinstance(key, tuple) else (key,)
        if keys[0] is Ellipsis:
            (last,) = keys[1:]
            return self._indexed(-1, last)
        result = self
        for position, each in reversed(list(enumerate(keys))):  # so that earlier axes keep their numbers
            result = result._indexed(sum(earlier is not None for earlier in keys[:position]), each)
        return result

    def _indexed(self, axis: int, key: Any) -> "Tensor":
        if key is None:
            return op("Unsqueeze", self, [axis])
        if not isinstance(key, slice):
            return op("Compress" if tensor(key).dtype == bool else "Gather", self, key, axis=axis)
        assert key.step is None
        if key.start is None and key.stop is None:
            return self
        start, stop = (0 if key.start is None else key.start), (FAR if key.stop is None else key.stop)
        ends = [end[None] if isinstance(end, Tensor) else [end] for end in (start, stop)]
        return op("Slice", self, *ends, [axis])

    @property
    def shape(self) -> "Tensor":
        return op("Shape", self, dtype=np.int64)

    def size(self, axis: int = 0) -> "Tensor":
        return self.shape[axis]

    def astype(self, dtype: DTypeLike) -> "Tensor":
        return op("Cast", self, dtype=dtype, to=helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))

    def reshape(self, *shape: int) -> "Tensor":
        return op("Reshape", self, shape)

    def transpose(self, *axes: int) -> "Tensor":
        return op("Transpose", self, perm=axes)

    def sum(self, *axes: int, keepdims: bool = False) -> "Tensor":
        return op("ReduceSum", self, axes or [0], keepdims=keepdims)

    def min(self, axis: int = 0) -> "Tensor":
        return op("ReduceMin", self, [axis], keepdims=False)

    def max(self, axis: int = 0) -> "Tensor":
        return op("ReduceMax", self, [axis], keepdims=False)

    def argmax(self, axis: int = 0) -> "Tensor":
        return op("ArgMax", self, dtype=np.int64, axis=axis, keepdims=False)

    def cumsum(self) -> "Tensor":
        return op("CumSum", self, 0)

    def described(self, shape: Sequence[int | str] | None = None) -> onnx.ValueInfoProto:
        return helper.make_tensor_value_info(self.name, helper.np_dtype_to_tensor_dtype(self.dtype), shape)


def tensor(value: Any, dtype: DTypeLike | None = None) -> Tensor:
    """A tensor as it is, and anything else as a constant."""
    if isinstance(value, Tensor):
        return value
    scope, array = _scope.get(), np.asarray(value, dtype)
    if (key := (array.dtype, array.shape, array.tobytes())) not in scope.known:
        scope.known[key] = scope.new(array.dtype, "constant")
        scope.constants.append(numpy_helper.from_array(array, scope.known[key].name))
    return scope.known[key]


def ops(kind: str, inputs: Sequence[Any], dtypes: Sequence[DTypeLike], **attributes: Any) -> list[Tensor]:
    """A node with several outputs. An input of None is left out."""
    scope = _scope.get()
    names = ["" if each is None else tensor(each).name for each in inputs]
    outputs = [scope.new(dtype, kind) for dtype in dtypes]
    scope.nodes.append(helper.make_node(kind, names, [each.name for each in outputs], **attributes))
    return outputs


def op(kind: str, first: Any, *rest: Any, dtype: DTypeLike | None = None, **attributes: Any) -> Tensor:
    """A node whose output has the type of its first input, unless `dtype` says otherwise."""
    return ops(kind, [first, *rest], [dtype or tensor(first).dtype], **attributes)[0]


def call(model: onnx.ModelProto, *inputs: Tensor) -> list[Tensor]:
    """Another model's nodes and weights, as part of this graph."""
    scope = _scope.get()
    graph = onnx.compose.add_prefix_graph(model.graph, f"network_{next(scope.numbers)}/")
    for given, own in zip(inputs, graph.input, strict=True):
        scope.nodes.append(helper.make_node("Identity", [given.name], [own.name]))
    scope.nodes += graph.node
    scope.constants += graph.initializer
    kinds = {each.name: each.type.tensor_type.elem_type for each in graph.output}
    return [Tensor(name, helper.tensor_dtype_to_np_dtype(kind)) for name, kind in kinds.items()]


def scan(step: Callable[..., Sequence[Tensor]], items: Tensor, *state: Any) -> list[Tensor]:
    """`step(item, *state)` for each item. It returns the next state, and then values to be stacked.

    Gives the last state and the stacks. A stack of no values has no known shape: reshape it.
    """
    return _loop(lambda index, *now: [tensor(True), *step(items[index], *now)], items.size(), True, state)


def repeat(
    step: Callable[..., Sequence[Tensor]], goes_on: Callable[..., Tensor], *state: Any
) -> list[Tensor]:
    """`while goes_on(*state): state = step(*state)`"""

    def body(_: Tensor, *now: Tensor) -> list[Tensor]:
        after = step(*now)
        return [goes_on(*after), *after]

    return _loop(body, None, goes_on(*map(tensor, state)), state)


def _loop(body: Callable[..., list[Tensor]], turns: Any, starts: Any, state: Sequence[Any]) -> list[Tensor]:
    state = [tensor(each) for each in state]
    with tracing(Scope(_scope.get().numbers)) as scope:
        index, running = scope.new(np.int64, "index"), scope.new(bool, "running")
        now = [scope.new(each.dtype, "state") for each in state]
        goes_on, *outputs = (op("Identity", each) for each in body(index, *now))
    graph = helper.make_graph(
        scope.nodes,
        f"loop_{next(scope.numbers)}",
        [index.described([]), running.described([]), *(each.described() for each in now)],
        [goes_on.described([]), *(each.described() for each in outputs)],
        scope.constants,
    )
    return ops("Loop", [turns, starts, *state], [each.dtype for each in outputs], body=graph)
