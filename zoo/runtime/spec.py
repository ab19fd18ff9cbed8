"""Everything about a model that is not its graph."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

# A batch in, a batch out: a LightningModule, an ONNX session or a TorchScript file.
Graph = Callable[[np.ndarray], np.ndarray]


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
