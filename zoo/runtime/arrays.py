"""Control flow for decoders that are written once.

A decoder is plain NumPy. The runtime calls it with arrays. Export calls it with traced tensors, which record
each NumPy operation as an ONNX node (`zoo.export.pipeline.tracing`). A traced tensor has no value, so a
decoder must not branch or loop on one in Python, nor assign to its items. It uses the functions here instead.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

Array = Any  # a NumPy array, a number or a traced tensor
Columns = dict[str, Array]  # a table: arrays of one length, by name
Tree = TypeVar("Tree")  # an Array, or tuples, lists and dicts of them
Table = TypeVar("Table", bound=Columns | tuple[Array, ...])  # Columns, or a NamedTuple of columns
Function = TypeVar("Function", bound=Callable[..., Any])

_tracer: ContextVar[Any] = ContextVar("tracer", default=None)


@contextmanager
def traced_by(tracer: Any) -> Iterator[None]:
    token = _tracer.set(tracer)
    try:
        yield
    finally:
        _tracer.reset(token)


def current_tracer() -> Any:
    return _tracer.get()


def _primitive(function: Function) -> Function:
    """While a graph is traced, the tracer's method of the same name runs instead."""

    @wraps(function)
    def dispatch(*arguments: Any) -> Any:
        tracer = _tracer.get()
        return function(*arguments) if tracer is None else getattr(tracer, function.__name__)(*arguments)

    return cast(Function, dispatch)


@_primitive
def constant(values: Any, /) -> Array:
    """`np.asarray`, for a table that is then indexed with traced values."""
    return np.asarray(values)


@_primitive
def arange(count: Array, /) -> Array:
    """`np.arange`, for a count that may be traced."""
    return np.arange(count)


@_primitive
def select(condition: Array, then: Tree, otherwise: Tree, /) -> Tree:
    """`then if condition else otherwise`, for a single condition and two trees of the same shapes."""
    return then if condition else otherwise


@_primitive
def scan(step: Callable[[Tree, Array], tuple[Tree, Any]], state: Tree, count: Array, /) -> tuple[Tree, Any]:
    """Run `state, output = step(state, index)` `count` times. Gives the last state and the stacked outputs.

    An output is a tree whose shapes never change, or `()`. With outputs, `count` must be 1 or more.
    """
    outputs = []
    for index in range(count):
        state, output = step(state, index)
        outputs.append(output)
    return state, _stacked(outputs) if outputs else ()


def _stacked(trees: Sequence[Any]) -> Any:
    """`tree_map` for many trees, at a fraction of its cost."""
    if isinstance(first := trees[0], dict):
        return {key: _stacked([tree[key] for tree in trees]) for key in first}
    if not isinstance(first, tuple | list):
        return np.array(trees)
    return _like(first, [_stacked(parts) for parts in zip(*trees, strict=True)])


@_primitive
def while_loop(goes_on: Callable[[Tree], Array], step: Callable[[Tree], Tree], state: Tree, /) -> Tree:
    while goes_on(state):
        state = step(state)
    return state


def tree_map(function: Callable[..., Any], tree: Any, *others: Any) -> Any:
    """Apply a function to the arrays at each place of one or more trees of the same structure."""
    if isinstance(tree, dict):
        return {key: tree_map(function, tree[key], *[other[key] for other in others]) for key in tree}
    if not isinstance(tree, tuple | list):
        return function(tree, *others)
    return _like(tree, [tree_map(function, *each) for each in zip(tree, *others, strict=True)])


def _like(tree: Any, parts: list[Any]) -> Any:
    return type(tree)(*parts) if hasattr(tree, "_fields") else type(tree)(parts)


def leaves(tree: Any) -> list[Array]:
    found: list[Array] = []
    tree_map(found.append, tree)
    return found


def take(table: Table, rows: Array) -> Table:
    """The same rows of each column, by indices, a mask or a slice."""
    if isinstance(table, dict):
        return cast(Table, {name: column[rows] for name, column in table.items()})
    return type(table)(*[column[rows] for column in table])


def concatenate(*tables: Table) -> Table:
    """The rows of tables that have the same columns."""
    if isinstance(first := tables[0], dict):
        return tree_map(lambda *columns: np.concatenate(columns), *tables)
    return type(first)(*[np.concatenate(columns) for columns in zip(*tables, strict=True)])


def put(values: Array, mask: Array, new: Array) -> Array:
    """A copy of `values` after `values[mask] = new`."""
    count = values.shape[0]
    return np.concatenate([values, new])[np.where(mask, count + np.cumsum(mask) - 1, arange(count))]


def previous(values: Array, first: Array) -> Array:
    """The value before each, and `first` before the first."""
    return np.concatenate([[first], values])[:-1]
