"""Windows in, estimates and crossings out: the one path of files, streams and tests."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from zoo.runtime.prediction import Prediction
from zoo.runtime.regression.interval import Interval
from zoo.runtime.regression.windows import RAW, WindowInputs
from zoo.runtime.spec import Graph, Spec
from zoo.signals.regression.crossings import Crossings, Moment
from zoo.signals.regression.sensors import HEART_RATE, IMUS, SPEED
from zoo.signals.regression.window_features import window_features
from zoo.signals.regression.windows import Windows

BATCH_WINDOWS = 128
BOUNDS = {"earliest": "high", "latest": "low"}  # of a crossing, and the end of the interval that gives each

Bound = tuple[str, Moment]


class Estimator:
    """Takes a session's windows in order, any number at a time. A window with a gap is estimated as NaN."""

    def __init__(self, spec: Spec, graph: Graph) -> None:
        self.graph, self.inputs, target = graph, WindowInputs.of(spec), spec.parameters["target"]
        self.target, self.levels = target["name"], target["levels"]
        hold_windows = math.ceil(target["hold_s"] / self.inputs.windowing.hop_s) + 1
        self.crossings = Crossings(self.levels, hold_windows)
        self.interval = Interval.of(spec)
        self._bounds = {name: Crossings(self.levels, hold_windows) for name in BOUNDS if self.interval}
        self.windows_seen = self.in_gaps = self.without_stride = 0
        self._earlier: list[np.ndarray] = []  # the features that the next sequence begins with

    def feed(self, windows: Windows, features: pd.DataFrame | None = None) -> Prediction:
        """`features` are the `window_features` of these windows, if they are at hand."""
        inputs, complete = self.inputs, windows.complete(self.inputs.channels)
        if features is None or inputs.canter_stance:
            features = window_features(
                windows, inputs.channels, inputs.windowing.sample_rate, inputs.canter_stance
            )
        features = inputs.with_speed(features, windows)
        batches = self._graph_inputs(windows, features)
        values, usable = np.full(len(windows), np.nan), np.flatnonzero(complete)
        for first in range(0, len(usable), BATCH_WINDOWS):
            batch = usable[first : first + BATCH_WINDOWS]
            values[batch] = self.graph(np.ascontiguousarray(batches[batch])).reshape(-1)

        self.windows_seen += len(windows)
        self.in_gaps += len(windows) - len(usable)
        self.without_stride += int(lacks_stride(features).sum())
        speed_m_s = features["speed_m_s"] if inputs.speed else windows.mean(SPEED)
        moments = (
            [*map(Moment, values, windows.times_s, windows.mean(HEART_RATE), speed_m_s)]
            if self.levels
            else []
        )
        crossed = [crossing for moment in moments for crossing in self.crossings.feed(moment)]
        bounds = [bound for moment in moments for bound in self._bounds_at(moment)]
        return self.prediction_of(windows.times_s, values, crossed, bounds)

    def _bounds_at(self, moment: Moment) -> list[Bound]:
        ends = self.interval.around(moment.value) if self.interval else {}
        return [
            (name, crossing)
            for name, crossings in self._bounds.items()
            for crossing in crossings.feed(moment._replace(value=ends[BOUNDS[name]]))
        ]

    def flush(self) -> Prediction:
        """An empty row for each level that was never reached."""
        bounds = [(name, missed) for name, crossings in self._bounds.items() for missed in crossings.flush()]
        return self.prediction_of(np.zeros(0), np.zeros(0), self.crossings.flush(), bounds)

    def finish(self, parts: list[Prediction]) -> Prediction:
        """All of a session's `parts` as one prediction, with its summary."""
        whole = joined([*parts, self.flush()])
        return Prediction(whole.tables, self._summary(whole))

    def prediction_of(
        self, times_s: np.ndarray, values: np.ndarray, crossed: list[Moment], bounds: Sequence[Bound] = ()
    ) -> Prediction:
        """A crossing's bounds have a table of their own, as a stream learns the latest only after it."""

        def with_interval(table: pd.DataFrame) -> pd.DataFrame:
            return table.assign(**self.interval.around(table[self.target])) if self.interval else table

        def table_of(moments: list[Moment]) -> pd.DataFrame:
            return pd.DataFrame(moments, columns=[self.target, *Moment._fields[1:]], dtype=float)

        tables = {"values": with_interval(pd.DataFrame({"time_s": times_s, self.target: values}))}
        if self.levels:
            tables["crossings"] = with_interval(table_of(crossed))
        if self.levels and self.interval:
            names = np.array([name for name, _ in bounds], str)
            tables["crossing_bounds"] = table_of([moment for _, moment in bounds]).assign(bound=names)
        return Prediction(tables)

    def _graph_inputs(self, windows: Windows, features: pd.DataFrame) -> np.ndarray:
        if self.inputs.view == RAW:
            return windows.samples[:, : len(self.inputs.channels)]
        rows, known = np.vstack([*self._earlier, features.to_numpy()]), len(self._earlier)
        self._earlier = list(rows[-self.inputs.steps :].copy())
        return self.inputs.from_features(rows)[known:]

    def _summary(self, prediction: Prediction) -> dict[str, float | None]:
        windowing = self.inputs.windowing
        summary = {
            "duration_s": (self.windows_seen - 1) * windowing.hop_s + windowing.window_s
            if self.windows_seen
            else 0,
            f"median/{self.target}": prediction.tables["values"][self.target].dropna().median(),
            "windows/in_gaps": self.in_gaps,
            "windows/no_stride": self.without_stride,
        }
        if self.levels:
            for level, *facts in prediction.tables["crossings"].itertuples(index=False):
                summary |= {
                    f"at {level:g}/{k}": fact for k, fact in zip(Moment._fields[1:], facts, strict=False)
                }
        if "crossing_bounds" in prediction.tables:
            for level, time_s, *_, bound in prediction.tables["crossing_bounds"].itertuples(index=False):
                summary[f"at {level:g}/{bound}_s"] = time_s
        return {key: None if pd.isna(value) else float(value) for key, value in summary.items()}


def joined(parts: list[Prediction]) -> Prediction:
    names = parts[0].tables
    return Prediction({n: pd.concat([part.tables[n] for part in parts], ignore_index=True) for n in names})


def lacks_stride(features: pd.DataFrame) -> np.ndarray:
    """Whether an IMU found no whole stride in each window."""
    counts = features[[name for imu in IMUS if (name := f"{imu}_strides") in features]]
    return (counts == 0).any(axis=1).to_numpy()
