"""The interface through which tests and devices alike run a model."""

from abc import ABC, abstractmethod
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Protocol

from zoo.errors import UserError
from zoo.extras import needing
from zoo.io.channels import Channel, Reading
from zoo.plugins.registry import task_plugin
from zoo.runtime.pipeline import Pipeline
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph, Spec


class Stream(Protocol):
    """Takes chunks of any size through `feed`, and is ended by `flush`.

    Each call returns the rows that have become final. Their times are in seconds from the first sample.
    """

    delay_s: float  # the longest that a row waits after the time it describes

    def feed(self, chunk: Any) -> Prediction: ...

    def flush(self) -> Prediction: ...


class Predictor(ABC):
    """Turns a file, an array or a stream into tables. `zoo.load` returns one.

    Args:
        spec: The model's sample rate, channels, classes and thresholds.
        graph: Its network, or None for a model that is no network.
    """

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
        """Results for a path, or for an array of [samples] or [samples, channels].

        An array needs its `sample_rate` in Hz. `channel` picks one of an audio file's channels, from 0.
        `reading` declares what a sensor file does not say about itself.
        """

    @abstractmethod
    def stream(self, *arguments: Any, **options: Any) -> Stream:
        """A new stream, for chunks of [samples] or [samples, channels] at `sample_rate` Hz."""

    def pipeline(self) -> Pipeline | None:
        """The whole way from samples to rows, for pipeline.onnx. None if a step of it needs Python."""
        return None


def make_predictor(spec: Spec, graph: Graph | None) -> Predictor:
    """A bundle names a task and no code. Only that task's predictor is imported."""
    with needing("This model"):
        kind = resolve_name(task_plugin(spec.task).predictor)
    return kind(spec, graph)


def look_up(table: dict[str, str], name: str) -> Any:
    if name not in table:
        raise UserError(
            f"This model needs {name!r}, but this version knows {', '.join(table)}. Upgrade vitalzoo."
        )
    with needing("This model"):
        return resolve_name(table[name])
