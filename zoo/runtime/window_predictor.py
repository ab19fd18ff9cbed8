"""What the predictors of all tasks on fixed windows share, for audio and for sensors."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading
from zoo.runtime.arrays import Array, Columns, concatenate
from zoo.runtime.inputs.base import Resampler
from zoo.runtime.inputs.choice import input_of
from zoo.runtime.pipeline import Pipeline, to_dataframe
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.windows import Framing, WindowDecoder, WindowStream
from zoo.signals.summary_features import sensor_features, sound_features

FOREST = "forest"  # the method of a model whose graph takes a window's features
MIN_SIGNAL_SHARE = 0.25  # of a window's samples; with fewer, it is a gap and gets no result
BATCH_SAMPLES = 1 << 19
TIME_COLUMNS = ("time_s", "start_s", "end_s")


def framing_of(spec: Spec) -> Framing:
    window = spec.parameters["window"]
    return Framing(window, spec.parameters["hop"], window, padding=input_of(spec).padding)


def has_signal(samples: Array) -> Array:
    """Of one window, [channels, length]. One channel is enough, as training drops channels too."""
    return np.isfinite(samples).astype(np.float32).max(axis=0).mean() >= MIN_SIGNAL_SHARE


def graph_inputs(spec: Spec, windows: Array) -> Array:
    """A network takes the windows themselves, and a forest their features."""
    if spec.method != FOREST:
        return windows
    if "sensors" in spec.parameters:
        return sensor_features(windows, len(spec.channels), spec.parameters["window"])
    return sound_features(windows, spec.sample_rate, spec.parameters["window"])


class SpecDecoder(WindowDecoder):
    """A decoder whose windows are those of a spec. It waits for `lag` later windows before it gives a row."""

    lag = 0

    def __init__(self, spec: Spec) -> None:
        self.spec, self.framing = spec, framing_of(spec)

    def inputs(self, windows: Array) -> Array:
        return graph_inputs(self.spec, windows)

    @abstractmethod
    def no_rows(self) -> dict[str, Columns]:
        """Every table, empty."""


class WindowPredictor(Predictor):
    """Arrays are [samples, channels], in the order and the units of the spec's channels, with NaN for gaps.

    Sensors at different rates are given as a dict of arrays, with a dict of rates as `sample_rate`.
    """

    graph: Graph

    def __init__(self, spec: Spec, graph: Graph | None, decoder: SpecDecoder) -> None:
        if graph is None:
            raise UserError("This model's graph is missing. Export it again.")
        super().__init__(spec, graph)
        self.decoder, self.input = decoder, input_of(spec)
        self.requirements = self.input.requirements

    @abstractmethod
    def summary_of(self, tables: Mapping[str, pd.DataFrame]) -> dict[str, float | None]: ...

    def inputs_in(self, folder: Path) -> list[Path]:
        return self.input.inputs_in(folder)

    def files_of(self, path: Path) -> list[Path]:
        return self.input.files_of(path)

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        return self.input.signals_of(path, reading)

    def pipeline(self) -> Pipeline:
        return Pipeline.of(self.spec, self.decoder.tables, self.decoder)

    def predict(
        self,
        source: Any,
        sample_rate: Any = None,
        channel: int | None = None,
        reading: Reading | None = None,
        **unknown: Any,
    ) -> Prediction:
        if unknown:
            raise UserError(f"This model has no option {next(iter(unknown))!r}. Leave it out.")
        start_s, blocks = self.input.read(source, sample_rate, channel, reading)
        name = str(source) if isinstance(source, str | Path) else "The array"
        return self.prediction_of(blocks, start_s, name)

    def prediction_of(self, blocks: Iterable[np.ndarray], start_s: float, name: str) -> Prediction:
        """For blocks of [channels, samples] that are at the model's rate already."""
        batch_size = max(1, BATCH_SAMPLES // (self.decoder.framing.length * len(self.spec.channels)))
        stream = WindowStream(self.decoder, self.graph, batch_size)
        tables = self.tables_of([*map(stream.feed, blocks), stream.flush()], start_s)
        duration_s = stream.cutter.samples_seen / self.spec.sample_rate
        if not duration_s:
            raise UserError(f"{name} holds no samples. Leave it out.")
        if duration_s < (window_s := self.decoder.framing.length / self.spec.sample_rate) / 2:
            warn(f"{name} lasts {duration_s:.3g} s, less than half of the model's {window_s:g} s window.")
        return Prediction(tables, {"duration_s": duration_s} | self.summary_of(tables))

    def tables_of(self, parts: list[dict[str, Columns]], start_s: float = 0.0) -> dict[str, pd.DataFrame]:
        tables = {}
        for name, empty in self.decoder.no_rows().items():
            columns = concatenate(empty, *(part[name] for part in parts if name in part))
            columns |= {key: columns[key] + start_s for key in TIME_COLUMNS if key in columns}
            tables[name] = to_dataframe(columns, self.spec.classes)
        return tables

    def stream(self, sample_rate: Any = None, channel: int | None = None) -> "ResampledStream":
        return ResampledStream(self, self.input.resampler(sample_rate, channel))


class ResampledStream:
    """Gives the rows that `predict` would."""

    def __init__(self, predictor: WindowPredictor, resampler: Resampler) -> None:
        self._predictor, self._resampler, self._ended = predictor, resampler, False
        decoder = predictor.decoder
        self._stream = WindowStream(decoder, predictor.graph)
        # A bout's end is known from the window after it, and a value describes its window's middle.
        waited_s = (
            (decoder.framing.length + decoder.framing.hop) / 2 + decoder.lag * decoder.framing.hop
        ) / predictor.spec.sample_rate
        self.delay_s = max(resampler.delay_s + waited_s, resampler.held_s)

    def feed(self, chunk: Any) -> Prediction:
        if self._ended:
            raise UserError("This stream has been flushed. Start another with stream().")
        return Prediction(self._predictor.tables_of([self._stream.feed(self._resampler.feed(chunk))]))

    def flush(self) -> Prediction:
        ended, self._ended = self._ended, True
        parts = [] if ended else [self._stream.feed(self._resampler.flush()), self._stream.flush()]
        return Prediction(self._predictor.tables_of(parts))
