"""What a task declares about itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Direction = Literal["min", "max"]


@dataclass(frozen=True)
class Metric:
    """Which way a score improves, and the values that it can take.

    Args:
        direction: "max" or "min". None for a figure that ranks nothing, such as a count or a signed bias.
        lowest, highest: The range, to which confidence intervals are clipped.
    """

    direction: Direction | None
    lowest: float = -math.inf
    highest: float = math.inf


SCORE = Metric("max", 0, 1)  # such as F1
ERROR = Metric("min", 0)  # such as a mean absolute error
ERROR_SHARE = Metric("min", 0, 1)
COUNT = Metric(None, 0)
SIGNED = Metric(None)


@dataclass(frozen=True)
class CardText:
    """A task's own sentences in a model card.

    Args:
        gives: What the model gives, to follow the words "Reads audio, and gives".
        about_metrics: What a reader must know to understand the scores.
        about_pipeline: What a program that runs pipeline.onnx must know.
        in_python: The steps that stay in Python if the bundle has no pipeline.onnx.
        limits: Cases in which the model is known to fail.
    """

    gives: str
    about_metrics: str = ""
    about_pipeline: str = ""
    in_python: str = "Preparing the input and decoding the output stay in Python."
    limits: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class TaskPlugin:
    """A kind of task. A package registers one under the entry point group `vitalzoo.tasks`.

    The entry point's name is the `task` of its models' specs. Classes are named as "module:Class" and are
    imported only when they are needed, so that a device can predict without torch.

    Args:
        data: Its `ZooData`, which finds recordings and serves batches.
        task: Its `Task`, which calibrates, scores and fills the report.
        predictor: Its `Predictor`, which turns files, arrays and streams into tables.
        metrics: Its scores, by the last part of their keys: `f1` stands for `test/cough/f1`.
        card: From the content of a bundle.json to the task's sentences in the model card.
        effect_metric: The score in which `zoo compare --baseline` tests effects, if not the objective.
    """

    data: str
    task: str
    predictor: str
    metrics: Mapping[str, Metric]
    card: Callable[[Mapping[str, Any]], CardText]
    effect_metric: str | None = None
