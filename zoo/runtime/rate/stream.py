"""A rate model fed in chunks."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.io.sensors.files import Channel
from zoo.runtime.declared import SampleRate
from zoo.runtime.prediction import Prediction
from zoo.runtime.rate.beats import check_pace
from zoo.runtime.rate.estimators import RateEstimator
from zoo.runtime.rate.inputs import check_rate, named_arrays
from zoo.signals.rate.kinds import AUDIO, is_sound_alone, owners
from zoo.signals.rate.traces import Tracer, block_and_margin_s

if TYPE_CHECKING:
    from zoo.runtime.rate.sound import SoundBuffer

JUDGED_BEATS = 16  # a stream's first, which show whether it counts in seconds
SOUND_HELD_S = 1.0  # by the resampler and a frame's second half, at most


class TracePredictor(Protocol):
    """What a stream needs of its predictor."""

    kinds: dict[str, str]
    estimator: RateEstimator

    def from_traces(self, traces: np.ndarray, start_s: int, last_s: float, first_s: int) -> Prediction: ...


class RateStream:
    """Time passes only as samples or beats arrive, in the slowest channel. Feed NaN through a dropout."""

    def __init__(
        self,
        predictor: TracePredictor,
        sample_rate: SampleRate,
        names: Sequence[str] | None,
        audio_channel: int | None = None,
    ) -> None:
        self._block_s, self._margin_s = block_and_margin_s(predictor.kinds)
        held_s = SOUND_HELD_S if AUDIO in predictor.kinds.values() else 0.0
        self.delay_s = predictor.estimator.reach_s + self._block_s + self._margin_s + held_s
        self._predictor, self._sample_rate, self._audio_channel = predictor, sample_rate, audio_channel
        names = list(predictor.kinds) if is_sound_alone(predictor.kinds) else names
        self._buffers = {name: self._buffer(name) for name in names or ()}
        self._tracer: Tracer | None = None
        self._traces = np.empty((len(owners(predictor.kinds)), 0))
        self._traces_start_s = self._next_row_s = 0
        self._flushed, self._accepted_rates = False, 0

    def feed(self, chunk: Any) -> Prediction:
        """Arrays by channel name, or [samples, channels]. A `beats` channel's array holds beat times."""
        if self._flushed:
            raise UserError("This stream has been flushed. Start another with stream().")
        arrays = self._arrays(chunk)
        self._buffers = self._buffers or {name: self._buffer(name) for name in arrays}
        if late := [name for name in arrays if name not in self._buffers]:
            raise UserError(f"This stream began without {late[0]}. Name it in stream(channels=...).")
        for name, array in arrays.items():
            self._buffers[name].append(array)
        self._trace(min(buffer.last_s for buffer in self._buffers.values()) - self._margin_s)
        return self._rows(self._tracer.done_s - self._predictor.estimator.reach_s if self._tracer else -1)

    def flush(self) -> Prediction:
        """End the stream, and return what it still held."""
        for buffer in () if self._flushed else self._buffers.values():
            buffer.finish()
        self._flushed = True
        end_s = max((buffer.last_s for buffer in self._buffers.values()), default=-np.inf)
        self._trace(end_s + self._block_s)
        rest = self._rows(end_s if self._tracer else -1)
        return Prediction(rest.tables, rest.summary | {"accepted_rates": self._accepted_rates})

    def _arrays(self, chunk: Any) -> dict[str, Any]:
        """Audio keeps its type and shape, which give its scale and its channels."""
        kinds, by_name = self._predictor.kinds, isinstance(chunk, Mapping | pd.DataFrame)
        sound = next((name for name, kind in kinds.items() if kind == AUDIO), None)
        if sound and is_sound_alone(kinds) and not by_name:
            return {sound: chunk}
        if sound and by_name and sound in chunk:
            others = {name: values for name, values in dict(chunk).items() if name != sound}
            return {sound: chunk[sound]} | (named_arrays(others, list(kinds), kinds) if others else {})
        return named_arrays(chunk, list(self._buffers if self._buffers and not by_name else kinds), kinds)

    def _buffer(self, name: str) -> "_Buffer | SoundBuffer":
        kind, given = self._predictor.kinds[name], self._sample_rate
        if kind == "beats":
            return _Buffer(name, None)
        sample_rate = given.get(name) if isinstance(given, Mapping) else given
        if sample_rate is None:
            raise UserError(f"An array does not say how fast it was sampled. Pass sample_rate= for {name}.")
        if kind == AUDIO:
            from zoo.runtime.rate.sound import SoundBuffer  # a device with sensors has no audio libraries

            return SoundBuffer(sample_rate, self._audio_channel)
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
        if self._tracer.done_s + self._block_s <= until_s:
            since_s = self._tracer.done_s - self._margin_s
            channels = {name: buffer.since(since_s) for name, buffer in self._buffers.items()}
            self._traces = np.hstack([self._traces, self._tracer.advance(channels, until_s)])

    def _rows(self, last_s: float) -> Prediction:
        estimator = self._predictor.estimator
        prediction = self._predictor.from_traces(self._traces, self._traces_start_s, last_s, self._next_row_s)
        self._next_row_s += len(rows := prediction.to_dataframe())
        self._accepted_rates += int(rows["accepted"].to_numpy().sum())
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

    def finish(self) -> None:
        """It holds nothing back."""

    def since(self, time_s: float) -> Channel:
        """Forgets what came before."""
        joined = np.hstack(self.pieces)
        self.pieces = [joined[:, joined[0] >= time_s]]
        return Channel(self.name, self.pieces[0][0], self.pieces[0][1], self.sample_rate or 1.0)
