"""The rate task on a device: channels in; a rate, its quality and a verdict out, each second."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.io.index import INDEX_FILE
from zoo.io.sensors.files import Channel, Reading, find_sensor_files
from zoo.runtime.declared import array_rate, file_reading
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor
from zoo.runtime.rate.beats import are_sample_numbers, check_pace
from zoo.runtime.rate.estimators import RateEstimator, accepted
from zoo.runtime.rate.inputs import check_rate, match_channels, named_arrays, read_channels
from zoo.runtime.spec import Graph, Spec
from zoo.signals.rate.heartbeats import LONGEST_BEAT_S
from zoo.signals.rate.traces import BLOCK_S, MARGIN_S, Tracer, owners, span_of, traces_of

JUDGED_BEATS = 16  # a stream's first, which show whether it counts in seconds
SampleRate = float | Mapping[str, float] | None  # one for all channels, or one each; beat times need none


class RatePredictor(Predictor):
    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        super().__init__(spec, graph)
        self.kinds: dict[str, str] = spec.parameters["kinds"]
        self.estimator = RateEstimator(spec, graph)
        needs = {"sleepecg": "ecg" in self.kinds.values(), "numba": spec.method == "clie_published"}
        self.requirements = ("scipy", *(package for package, needed in needs.items() if needed))

    def inputs_in(self, folder: Path) -> list[Path]:
        others = (*self.spec.parameters["other_endings"], INDEX_FILE, ".rate.csv")
        return [p for p in find_sensor_files(folder) if not p.name.lower().endswith(others)]

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        """Beats are given as the time since the beat before, which is what breathing swings."""
        signals = {}
        for name, channel in read_channels(path, self.kinds, reading).items():
            if self.kinds[name] == "beats":
                intervals_s = np.diff(channel.times_s)
                whole = intervals_s <= LONGEST_BEAT_S
                times_s, values = channel.times_s[1:][whole], intervals_s[whole]
                name, channel = (
                    f"intervals of {name}",
                    Channel(name, times_s, values, channel.sample_rate, "s"),
                )
            signals[name] = channel
        return signals

    def predict(
        self,
        source: Any,
        sample_rate: SampleRate = None,
        channel: int | None = None,
        reading: Reading | None = None,
        **options: Any,
    ) -> Prediction:
        """`source` is a file, or whatever a stream's `feed` takes."""
        _refuse(options if channel is None else {"channel": channel})
        if isinstance(source, str | Path):
            channels = read_channels(Path(source), self.kinds, file_reading(reading, sample_rate))
            traces = traces_of(channels, self.kinds, self.estimator.preset.sample_rate)
            return self.from_traces(traces, *span_of(channels))
        sample_rate = array_rate(reading, sample_rate)
        if "beats" in self.kinds.values():
            source = _in_seconds(named_arrays(source, list(self.kinds)), sample_rate)
        stream = self.stream(sample_rate)
        return _prediction(pd.concat([stream.feed(source).to_dataframe(), stream.flush().to_dataframe()]))

    def stream(
        self, sample_rate: SampleRate = None, channels: Sequence[str] | None = None, **options: Any
    ) -> "RateStream":
        """`channels` will be fed: by default, those with a sample rate, or else those of the first chunk."""
        _refuse(options)
        if isinstance(sample_rate, Mapping):
            ours = {theirs: name for name, theirs in match_channels(sample_rate, self.kinds).items()}
            sample_rate = {ours.get(name, name): rate for name, rate in sample_rate.items()}
            channels = list(sample_rate) if channels is None else channels
        if unknown := [name for name in channels or () if name not in self.kinds]:
            raise UserError(f"This model has no channel {unknown[0]!r}. It reads {', '.join(self.kinds)}.")
        return RateStream(self, sample_rate, channels)

    def from_traces(
        self, traces: np.ndarray, start_s: int, last_s: float, first_s: int | None = None
    ) -> Prediction:
        """A row for each whole second from `first_s` to `last_s`, given traces that begin at `start_s`."""
        times_s = np.arange(start_s if first_s is None else first_s, math.floor(last_s) + 1)
        rates, qualities = self.estimator(traces, (times_s - start_s) * self.estimator.preset.sample_rate)
        verdicts = accepted(rates, qualities, self.spec.thresholds)
        columns = {"time_s": times_s * 1.0, "rate_per_min": rates, "quality": qualities, "accepted": verdicts}
        return _prediction(pd.DataFrame(columns))


class RateStream:
    """Time passes only as samples or beats arrive, in the slowest channel. Feed NaN through a dropout."""

    def __init__(
        self, predictor: RatePredictor, sample_rate: SampleRate, names: Sequence[str] | None
    ) -> None:
        self.delay_s = float(predictor.estimator.reach_s + BLOCK_S + MARGIN_S)
        self._predictor, self._sample_rate = predictor, sample_rate
        self._buffers = {name: self._buffer(name) for name in names or ()}
        self._tracer: Tracer | None = None
        self._traces = np.empty((len(owners(predictor.kinds)), 0))
        self._traces_start_s = self._next_row_s = 0
        self._flushed = False

    def feed(self, chunk: Any) -> Prediction:
        """Arrays by channel name, or [samples, channels]. A `beats` channel's array holds beat times."""
        if self._flushed:
            raise UserError("This stream has been flushed. Start another with stream().")
        by_name = isinstance(chunk, Mapping | pd.DataFrame)
        kinds = self._predictor.kinds
        arrays = named_arrays(chunk, list(self._buffers if self._buffers and not by_name else kinds), kinds)
        self._buffers = self._buffers or {name: self._buffer(name) for name in arrays}
        if late := [name for name in arrays if name not in self._buffers]:
            raise UserError(f"This stream began without {late[0]}. Name it in stream(channels=...).")
        for name, array in arrays.items():
            self._buffers[name].append(array)
        self._trace(min(buffer.last_s for buffer in self._buffers.values()) - MARGIN_S)
        return self._rows(self._tracer.done_s - self._predictor.estimator.reach_s if self._tracer else -1)

    def flush(self) -> Prediction:
        self._flushed = True
        end_s = max((buffer.last_s for buffer in self._buffers.values()), default=-np.inf)
        self._trace(end_s + BLOCK_S)
        return self._rows(end_s if self._tracer else -1)

    def _buffer(self, name: str) -> "_Buffer":
        kind, given = self._predictor.kinds[name], self._sample_rate
        if kind == "beats":
            return _Buffer(name, None)
        sample_rate = given.get(name) if isinstance(given, Mapping) else given
        if sample_rate is None:
            raise UserError(f"An array does not say how fast it was sampled. Pass sample_rate= for {name}.")
        check_rate(name, kind, sample_rate)
        return _Buffer(name, sample_rate)

    def _trace(self, until_s: float) -> None:
        if until_s == -np.inf:
            return
        if self._tracer is None:
            start_s = math.floor(min(buffer.first_s for buffer in self._buffers.values()))
            self._tracer = Tracer(
                self._predictor.kinds, self._predictor.estimator.preset.sample_rate, start_s
            )
            self._traces_start_s = self._next_row_s = start_s
        if self._tracer.done_s + BLOCK_S <= until_s:
            since_s = self._tracer.done_s - MARGIN_S
            channels = {name: buffer.since(since_s) for name, buffer in self._buffers.items()}
            self._traces = np.hstack([self._traces, self._tracer.advance(channels, until_s)])

    def _rows(self, last_s: float) -> Prediction:
        estimator = self._predictor.estimator
        prediction = self._predictor.from_traces(self._traces, self._traces_start_s, last_s, self._next_row_s)
        self._next_row_s += len(prediction.to_dataframe())
        spent_s = max(0, self._next_row_s - estimator.reach_s - self._traces_start_s)
        self._traces = self._traces[:, spent_s * estimator.preset.sample_rate :]
        self._traces_start_s += spent_s
        return prediction


class _Buffer:
    """The recent samples of one channel or, without a sample rate, its recent beats."""

    def __init__(self, name: str, sample_rate: float | None) -> None:
        self.name, self.sample_rate, self.count = name, sample_rate, 0
        self.first_s, self.last_s = np.inf, -np.inf
        self.pieces = [np.empty((2, 0))]  # times and values
        self._first_beats_s: list[float] = []

    def append(self, array: np.ndarray) -> None:
        if self.sample_rate:
            times_s = (self.count + np.arange(len(array))) / self.sample_rate
        else:
            times_s = array = array[np.isfinite(array)]
            if (np.diff(times_s, prepend=self.last_s) <= 0).any():
                raise UserError(
                    f"The times in {self.name} must rise. Sort them, and give each beat once. "
                    "If they are intervals, give their numpy.cumsum, in seconds."
                )
            if len(self._first_beats_s) < JUDGED_BEATS:
                self._first_beats_s += times_s[: JUDGED_BEATS - len(self._first_beats_s)].tolist()
                if len(self._first_beats_s) == JUDGED_BEATS:
                    check_pace(np.array(self._first_beats_s), self.name, "Give beat times in seconds.")
        if len(array):
            self.count += len(array)
            self.first_s, self.last_s = min(self.first_s, times_s[0]), times_s[-1]
            self.pieces.append(np.stack([times_s, array])[:, np.isfinite(array)])

    def since(self, time_s: float) -> Channel:
        """Forgets what came before."""
        joined = np.hstack(self.pieces)
        self.pieces = [joined[:, joined[0] >= time_s]]
        return Channel(self.name, self.pieces[0][0], self.pieces[0][1], self.sample_rate or 1.0)


def _in_seconds(beats: Mapping[str, np.ndarray], sample_rate: SampleRate) -> dict[str, np.ndarray]:
    ((name, numbers),) = beats.items()
    rate = sample_rate.get(name) if isinstance(sample_rate, Mapping) else sample_rate
    numbers = numbers[np.isfinite(numbers)]
    beats_s = numbers / rate if rate and are_sample_numbers(numbers) else numbers
    if (np.diff(beats_s) > 0).all():  # or else the stream says that they must rise
        check_pace(beats_s, name, "Give beat times in seconds, or sample numbers with sample_rate=.")
    return {name: beats_s}


def _refuse(options: Mapping[str, Any]) -> None:
    if options:
        raise UserError(f"A rate model has no option {next(iter(options))!r}. Name columns with --column.")


def _prediction(rows: pd.DataFrame) -> Prediction:
    rates = rows["rate_per_min"].to_numpy()[rows["accepted"].to_numpy()]
    summary = {
        "duration_s": float(len(rows)),
        "rate_per_min": float(np.median(rates)) if len(rates) else None,
        "coverage": len(rates) / len(rows) if len(rows) else None,
    }
    return Prediction({"rate": rows.reset_index(drop=True)}, summary)
