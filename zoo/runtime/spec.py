"""Everything about a model that is not its graph."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

# A batch in, a batch out: a LightningModule, an ONNX session or a TorchScript file.
Graph = Callable[[np.ndarray], np.ndarray]
# New samples and a state in, their frames and the next state out.
Step = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class SteppedGraph:
    """A graph that can also go on from a state, and then need not hear the past again."""

    whole: Graph
    step: Step

    def __call__(self, batch: np.ndarray) -> np.ndarray:
        return self.whole(batch)


@dataclass(frozen=True)
class Spec:
    """Plain JSON values, filled in along the way.

    The data states the task, rate, channels and classes; the model adds its method and
    parameters; calibration adds the thresholds. A run and its bundle hold the same spec.
    """

    task: str
    sample_rate: float
    channels: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)
    method: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    thresholds: dict[str, float] = field(default_factory=dict)

    def using(self, method: str, **parameters: Any) -> Self:
        return replace(self, method=method, parameters=self.parameters | parameters)
