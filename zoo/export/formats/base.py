"""What every format does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import numpy as np

from zoo.export.program import FixedShape, Runner, Shapes
from zoo.models.network import Network
from zoo.runtime.spec import Graph


class Format(ABC):
    """One network's file in a folder. Its libraries are imported only when they are used."""

    file: ClassVar[str]
    libraries: ClassVar[tuple[str, ...]] = ()  # which its extra installs
    free_length = False

    def __init__(self, network: Network, input_shape: Sequence[int], folder: Path) -> None:
        self.network, self.input_shape, self.path = network, input_shape, folder / self.file

    @abstractmethod
    def write(self) -> None: ...

    @abstractmethod
    def graph(self) -> Graph:
        """The file in its real runtime."""

    @abstractmethod
    def shapes(self) -> Shapes: ...


class FixedFormat(Format):
    """For a small runtime: one window or one step, in float32 or int8."""

    def __init__(self, network: Network, input_shape: Sequence[int], folder: Path) -> None:
        super().__init__(network, input_shape, folder)
        self.fixed = FixedShape(network, input_shape)

    @abstractmethod
    def write_int8(self, calls: Sequence[Sequence[np.ndarray]]) -> None:
        """Replace the file. The inputs of these calls set the ranges of the activations."""

    @abstractmethod
    def runner(self) -> Runner: ...

    def graph(self) -> Graph:
        return self.fixed.graph(self.runner())

    def shapes(self) -> Shapes:
        return self.fixed.shapes()
