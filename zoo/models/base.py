"""What a run needs from a model, whether or not it is a network."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from lightning import Callback, Trainer

from zoo.data.lineage import Lineage
from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.moved import keeps_old_names
from zoo.report.interpretation import Interpretation
from zoo.runtime.spec import Graph, Spec
from zoo.scoring.cost import SignalCost


@dataclass(frozen=True)
class Workspace:
    """Where a model keeps its files, and how it gets a Trainer with the run's settings and loggers."""

    folder: Path
    make_trainer: Callable[[list[Callback]], Trainer]


@keeps_old_names
class Model(ABC):
    """Anything that learns. Derive from `Network` for a torch network, and from this for other estimators.

    It is built as `cls(spec, **config)`, from the data's `Spec` and the keys of the `model` config.
    It sets `self.spec` to that spec with its own method and parameters added.
    """

    spec: Spec
    licence: str | None = None  # the terms that its own code requires of the weights
    lineage = Lineage(recordings=())

    @abstractmethod
    def fit(self, data: ZooData, workspace: Workspace) -> None:
        """Learn from `data.split.train`. Keep the result in `self.spec` or in the workspace's folder."""

    def restore(self, folder: Path) -> None:  # noqa: B027 (most estimators keep everything in the spec)
        """Load what `fit` left in the folder."""

    def start_from(self, weights: Path) -> None:
        """Take a bundle's weights as the starting point of `fit`."""
        raise UserError("This model has no weights to fine-tune. Leave out init=.")

    def start_with_other_classes(self, weights: Path, known: Sequence[str]) -> None:
        """The same, from the weights of a model of the `known` classes."""
        raise UserError(f"This model cannot start from one of other classes. Set data.classes={list(known)}.")

    def graph(self) -> Graph | None:
        """The part that exports to ONNX, if there is one."""
        return None

    def graph_input(self, batch: np.ndarray) -> np.ndarray:
        """What `graph` takes for a batch of the data's examples."""
        return batch

    def signal_cost(self) -> SignalCost | None:
        """That of any features or filters that are computed outside the graph, where none is counted."""
        return None

    def interpretation(self, data: ZooData) -> dict[str, Interpretation]:
        """What the model learned, by title, for the report."""
        return {}
