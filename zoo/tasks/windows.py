"""What the tasks on fixed windows share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from zoo.data.recordings import Recording
from zoo.data.signals.module import SignalData
from zoo.data.signals.windows import Windows
from zoo.errors import UserError
from zoo.progress import track
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import make_predictor
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.window_predictor import WindowPredictor, graph_inputs
from zoo.tasks.base import Task, groups_of, prefixed

GROUPINGS = ("condition", "subject")


class WindowTask(Task):
    """A subclass scores the rows of its predictor's main table against `data.targets`."""

    def check(self, spec: Spec, data: Any) -> None:
        if not isinstance(data, SignalData) or "window" not in spec.parameters:
            raise UserError("This task needs the data of a sensor_ or sound_ recipe. Choose another task=.")

    def predict(self, spec: Spec, graph: Graph | None, data: SignalData, recording: Recording) -> Prediction:
        predictor, signal = make_predictor(spec, graph), data.signal(recording)
        assert isinstance(predictor, WindowPredictor)
        return predictor.prediction_of(signal.blocks(), signal.start_s, str(recording.path))

    def predictions(
        self, spec: Spec, graph: Graph | None, data: SignalData, recordings: Sequence[Recording]
    ) -> dict[Recording, Prediction]:
        return {each: self.predict(spec, graph, data, each) for each in track(recordings, "Predicting")}


def outputs_for(spec: Spec, graph: Graph | None, windows: Windows) -> np.ndarray:
    assert graph
    return np.concatenate([graph(graph_inputs(spec, batch)) for batch in windows.batches()])


def scores_by_group(
    recordings: Sequence[Recording], score: Callable[[Sequence[Recording]], Mapping[str, float]]
) -> dict[str, float]:
    """Under `condition/<name>/` and `subject/<name>/`."""
    return {
        key: value
        for grouping in GROUPINGS
        for name, group in groups_of(recordings, grouping).items()
        for key, value in prefixed(f"{grouping}/{name}", score(group)).items()
    }


def score_table(
    metrics: Mapping[str, float], heading: str, prefixes: Mapping[str, str], headings: Mapping[str, str]
) -> pd.DataFrame:
    """A row for each of the named `prefixes` of the metrics' keys, and a column for each heading."""
    rows = [
        {heading: name} | {title: metrics.get(prefix + key, np.nan) for key, title in headings.items()}
        for name, prefix in prefixes.items()
    ]
    return pd.DataFrame(rows, columns=[heading, *headings.values()])
