"""Carrying a layer's rows over to other classes."""

from collections.abc import Sequence
from typing import Any

from torch import Tensor

from zoo.io.names import plain


def class_layers(detector: Any) -> list[Any]:
    """The last convolution of each scale of a YOLO."""
    return [branch[-1] for branch in detector.model[-1].cv3]


def with_known_classes(
    fresh: Tensor, classes: Sequence[str], learned: Tensor, known: Sequence[str]
) -> Tensor:
    """`fresh`, with the rows of `learned` for each class that both have. Rows are grouped by class."""
    rows, places = fresh.detach().clone().unflatten(0, (len(classes), -1)), list(map(plain, known))
    for index, name in enumerate(map(plain, classes)):
        if name in places:
            rows[index] = learned.unflatten(0, (len(known), -1))[places.index(name)]
    return rows.flatten(0, 1)
