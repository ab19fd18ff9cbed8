"""The back end of `zoo.runtime.arrays` that writes ONNX: each operation on a `Tensor` adds a node.

ONNX Script would round Python's floats to single precision, and torch.onnx cannot trace a loop.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
import onnx
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import DTypeLike
from onnx import helper, numpy_helper

from zoo.errors import UserError
from zoo.runtime.arrays import current_tracer, leaves, traced_by, tree_map

FAR = np.iinfo(np.int64).max  # the open end of a slice
# NumPy's functions for tensors. `zoo.export.pipeline.functions` fills it.
FUNCTIONS: dict[Any, Callable[..., Any]] = {}


def _method(function: Any) -> Callable[..., Any]:
    return lambda self, *arguments, **options: function(self, *arguments, **options)


class Tensor(NDArrayOperatorsMixin):
    """Stands in for an array whose values and shape are not known until the graph runs."""

    def __init__(self, name: str, dtype: DTypeLike) -> None:
        self.name, self.dtype = name, np.dtype(dtype)

    sum, mean, min, max, any, all = map(_method, (np.sum, np.mean, np.min, np.max, np.any, np.all))
    argmax, cumsum, clip, ravel = map(_method, (np.argmax, np.cumsum, np.clip, np.ravel))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        options.pop("out", None)  # of `a += b`, which then binds a new tensor to `a`
        return _function(ufunc if method == "__call__" else getattr(ufunc, method))(*inputs, **options)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        return _function(function)(*arguments, **options)

    def __bool__(self) -> bool:
        raise TypeError("A traced tensor has no value. Use np.where, or select from zoo.runtime.arrays.")

    def __iter__(self) -> Iterator["Tensor"]:
        raise TypeError("A traced tensor has no length. Use scan from zoo.runtime.arrays.")

    def __array__(self, *_: Any, **__: Any) -> np.ndarray:
        raise TypeError(
            "A traced tensor cannot index an array. Wrap that in constant from zoo.runtime.arrays."
        )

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
        if key.start is None and key.stop is None and key.step is None:
            return self
        step = key.step or 1
        ends = zip((key.start, key.stop), (0, FAR) if step > 0 else (-1, -FAR), strict=True)
        return op(
            "Slice", self, *(vector([usual if end is None else end]) for end, usual in ends), [axis], [step]
        )

    @property
    def shape(self) -> "Tensor":
        return op("Shape", self, dtype=np.int64)

    def astype(self, dtype: DTypeLike) -> "Tensor":
        if (dtype := current_tracer().narrowed(dtype)) == self.dtype:
            return self
        return op("Cast", self, dtype=dtype, to=helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))

    def reshape(self, *shape: Any) -> "Tensor":
        return op("Reshape", self, vector(shape[0] if isinstance(shape[0], tuple) else shape))

    def transpose(self, *axes: int) -> "Tensor":
        return op("Transpose", self, perm=axes)

    def described(self, shape: Sequence[int | str] | None = None) -> onnx.ValueInfoProto:
        return helper.make_tensor_value_info(self.name, helper.np_dtype_to_tensor_dtype(self.dtype), shape)


def _function(function: Any) -> Callable[..., Any]:
    if function not in FUNCTIONS:
        raise UserError(f"The decoder calls numpy's {function.__name__}, which export cannot trace.")
    return FUNCTIONS[function]


@dataclass
class Tracer:
    """A graph or a loop's body, while it is written.

    `floats` is the type that stands for float64, which some builds of ONNX Runtime lack.
    """

    floats: DTypeLike = np.float32
    numbers: Iterator[int] = field(default_factory=count)  # shared, since no name may occur twice
    nodes: list[onnx.NodeProto] = field(default_factory=list)
    constants: list[onnx.TensorProto] = field(default_factory=list)
    known: dict[tuple[Any, ...], Tensor] = field(default_factory=dict)

    def narrowed(self, dtype: DTypeLike) -> np.dtype:
        return np.dtype(self.floats if np.dtype(dtype) == np.float64 else dtype)

    def new(self, dtype: DTypeLike, kind: str) -> Tensor:
        return Tensor(f"{kind}_{next(self.numbers)}", dtype)

    def constant(self, values: Any, dtype: DTypeLike | None = None) -> Tensor:
        if isinstance(values, Tensor):
            return values if dtype is None else values.astype(dtype)
        array = np.asarray(values, dtype)
        array = array.astype(self.narrowed(array.dtype))
        if (key := (array.dtype, array.shape, array.tobytes())) not in self.known:
            self.known[key] = self.new(array.dtype, "constant")
            self.constants.append(numpy_helper.from_array(array, self.known[key].name))
        return self.known[key]

    def arange(self, count: Any) -> Any:
        return op("Range", 0, count, 1) if isinstance(count, Tensor) else self.constant(np.arange(count))

    def select(self, condition: Any, then: Any, otherwise: Any) -> Any:
        if not isinstance(condition, Tensor):
            return then if condition else otherwise
        return tree_map(lambda a, b: a if a is b else np.where(condition, a, b), then, otherwise)

    def scan(self, step: Callable[[Any, Tensor], tuple[Any, Any]], state: Any, count: Any) -> tuple[Any, Any]:
        return self._loop(lambda now, index: (True, *step(now, index)), count, True, state)

    def while_loop(self, goes_on: Callable[[Any], Any], step: Callable[[Any], Any], state: Any) -> Any:
        def body(now: Any, _: Tensor) -> tuple[Any, Any, Any]:
            return goes_on(after := step(now)), after, ()

        return self._loop(body, None, goes_on(tree_map(tensor, state)), state)[0]

    def _loop(self, body: Callable[..., Any], turns: Any, starts: Any, state: Any) -> tuple[Any, Any]:
        state, inner = tree_map(tensor, state), Tracer(self.floats, self.numbers)
        with traced_by(inner):
            index, running = inner.new(np.int64, "index"), inner.new(bool, "running")
            now = tree_map(lambda each: inner.new(each.dtype, "state"), state)
            goes_on, after, outputs = body(now, index)
            after = tree_map(lambda old, new: tensor(new, old.dtype), now, after)
            goes_on, *results = (op("Identity", each) for each in leaves((goes_on, after, outputs)))
        graph = helper.make_graph(
            inner.nodes,
            f"loop_{next(self.numbers)}",
            [index.described([]), running.described([]), *(each.described() for each in leaves(now))],
            [goes_on.described([]), *(each.described() for each in results)],
            inner.constants,
        )
        found = iter(
            ops("Loop", [turns, starts, *leaves(state)], [each.dtype for each in results], body=graph)
        )
        return tree_map(lambda _: next(found), (after, outputs))

    def model(
        self,
        name: str,
        inputs: Sequence[onnx.ValueInfoProto],
        outputs: Mapping[str, tuple[Tensor, Sequence[int | str] | None]],
        like: onnx.ModelProto,
    ) -> onnx.ModelProto:
        """The traced graph, with outputs and their shapes by name, and the operator sets of `like`."""
        self.nodes += [
            helper.make_node("Identity", [each.name], [key], key) for key, (each, _) in outputs.items()
        ]
        described = [Tensor(key, each.dtype).described(shape) for key, (each, shape) in outputs.items()]
        graph = helper.make_graph(self.nodes, name, inputs, described, self.constants)
        standard = [each for each in like.opset_import if each.domain in STANDARD_DOMAINS]
        return helper.make_model(graph, opset_imports=standard, ir_version=like.ir_version)


STANDARD_DOMAINS = ("", "ai.onnx.ml")


def tensor(value: Any, dtype: DTypeLike | None = None) -> Tensor:
    """A tensor as it is, and anything else as a constant."""
    return current_tracer().constant(value, dtype)


def vector(numbers: Sequence[Any]) -> Tensor:
    """Whole numbers, of which some may be traced, as one tensor."""
    if not any(isinstance(each, Tensor) for each in numbers):
        return tensor(numbers, np.int64)
    return op("Concat", *(each[None] if isinstance(each, Tensor) else [each] for each in numbers), axis=0)


def ops(kind: str, inputs: Sequence[Any], dtypes: Sequence[DTypeLike], **attributes: Any) -> list[Tensor]:
    """A node with several outputs. An input of None is left out."""
    tracer = current_tracer()
    names = ["" if each is None else tensor(each).name for each in inputs]
    outputs = [tracer.new(dtype, kind) for dtype in dtypes]
    node = helper.make_node(kind, names, [each.name for each in outputs], outputs[0].name, **attributes)
    tracer.nodes.append(node)
    return outputs


def op(kind: str, first: Any, *rest: Any, dtype: DTypeLike | None = None, **attributes: Any) -> Tensor:
    """A node whose output has the type of its first input, unless `dtype` says otherwise."""
    return ops(kind, [first, *rest], [tensor(first).dtype if dtype is None else dtype], **attributes)[0]


def call(model: onnx.ModelProto, *inputs: Any) -> list[Tensor]:
    """Another model's nodes and weights, as part of this graph."""
    tracer = current_tracer()
    graph = onnx.compose.add_prefix_graph(model.graph, f"network_{next(tracer.numbers)}/")
    for given, own in zip(inputs, graph.input, strict=True):
        tracer.nodes.append(helper.make_node("Identity", [tensor(given).name], [own.name], own.name))
    for node in graph.node:
        node.name = node.name or node.output[0]
    tracer.nodes += graph.node
    tracer.constants += graph.initializer
    kinds = {each.name: each.type.tensor_type.elem_type for each in graph.output}
    return [Tensor(name, helper.tensor_dtype_to_np_dtype(kind)) for name, kind in kinds.items()]
