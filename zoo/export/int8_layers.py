"""Which operations of a graph become int8, whatever its format."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Operation:
    name: str
    kind: str
    inputs: Sequence[Hashable]
    outputs: Sequence[Hashable]
    is_layer: bool  # it has weights, and is no part of the front-end, whose range is too wide for int8
    is_link: bool = False  # such as an addition or a reshape, which can pass int8 on to the next layer


def int8_operations(operations: Sequence[Operation]) -> list[Operation]:
    """The layers and the links that follow them, from operations in the order of running.

    The last layers stay in floating point, as their rounding would show in the output.
    """
    before_a_layer: set[Hashable] = set()
    for operation in reversed(operations):
        if operation.is_layer or not before_a_layer.isdisjoint(operation.outputs):
            before_a_layer.update(operation.inputs)
    chosen, in_int8 = [], set[Hashable]()
    for operation in operations:
        follows = operation.is_link and not in_int8.isdisjoint(operation.inputs)
        if (operation.is_layer or follows) and not before_a_layer.isdisjoint(operation.outputs):
            chosen.append(operation)
            in_int8.update(operation.outputs)
    return chosen
