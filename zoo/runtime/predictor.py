"""The interface through which tests and devices alike run a model."""

from abc import ABC, abstractmethod
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Protocol

from zoo.errors import UserError
from zoo.extras import needing
from zoo.io.channels import Channel, Reading
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph, Spec

# A bundle picks from this table and cannot name code of its own. Only the chosen module is imported.
PREDICTORS = {
    "events": "zoo.runtime.events.predictor:EventPredictor",
    "regression": "zoo.runtime.regression.predictor:RegressionPredictor",
    "rate": "zoo.runtime.rate.predictor:RatePredictor",
}


class Stream(Protocol):
    """Each call returns the rows that have become final, whatever the sizes of the chunks."""

    delay_s: float  # the longest that a row waits after the time it describes

    def feed(self, chunk: Any) -> Prediction: ...

    def flush(self) -> Prediction: ...


class Predictor(ABC):
    """What `zoo.load` returns."""

    requirements: tuple[str, ...] = ()  # the packages that it needs on a device, beyond the base set

    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        self.spec = spec
        self.graph = graph

    @abstractmethod
    def inputs_in(self, folder: Path) -> list[Path]:
        """The inputs below a folder that this model can read."""

    def files_of(self, path: Path) -> list[Path]:
        """Every file that the prediction for `path` reads."""
        return [path]

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        """The sensor channels that the prediction for `path` reads, on its clock. Audio has none."""
        return {}

    @abstractmethod
    def predict(self, source: Any, *arguments: Any, **options: Any) -> Prediction:
        """Results for a file, or for an array with its `sample_rate`. Also takes `channel` and `reading`."""

    @abstractmethod
    def stream(self, *arguments: Any, **options: Any) -> Stream:
        """A fresh stream for chunks at `sample_rate`."""


def make_predictor(spec: Spec, graph: Graph | None) -> Predictor:
    return look_up(PREDICTORS, spec.task)(spec, graph)


def look_up(table: dict[str, str], name: str) -> Any:
    if name not in table:
        raise UserError(
            f"This model needs {name!r}, but this version knows {', '.join(table)}. Upgrade vitalzoo."
        )
    with needing("This model"):
        return resolve_name(table[name])
