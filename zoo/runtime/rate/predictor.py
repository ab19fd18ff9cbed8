"""The rate task on a device: channels in; a rate, its quality and a verdict out, each second."""

import math
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.extras import needing
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE
from zoo.io.sensors.files import Channel, Reading, find_sensor_files
from zoo.runtime.declared import SampleRate, array_rate, file_reading
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor
from zoo.runtime.rate.beats import are_sample_numbers, check_pace
from zoo.runtime.rate.estimators import RateEstimator, accepted, platt_scaled
from zoo.runtime.rate.inputs import match_channels, named_arrays, read_channels
from zoo.runtime.rate.stream import RateStream
from zoo.runtime.spec import Graph, Spec
from zoo.signals.rate.kinds import AUDIO, LONGEST_BEAT_S, is_sound_alone
from zoo.signals.rate.traces import span_of, traces_of
from zoo.signals.rate.views import WAVES


class RatePredictor(Predictor):
    """A `sample_rate` is one for all channels, or one each. Beat times need none."""

    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        super().__init__(spec, graph)
        self.kinds: dict[str, str] = spec.parameters["kinds"]
        self.sensors = {name: kind for name, kind in self.kinds.items() if kind != AUDIO}
        self.hears = self.sensors != self.kinds
        self.estimator = RateEstimator(spec, graph)
        needs = {
            "scipy": bool(self.sensors) or not graph or spec.parameters.get("view") != WAVES,
            "sleepecg": "ecg" in self.kinds.values(),
            "numba": spec.method == "clie_published",
        } | dict.fromkeys(["av", "soundfile", "soxr"], self.hears)
        self.requirements = tuple(package for package, needed in needs.items() if needed)
        with needing("This model"):  # here, and not once for every input
            for module, needed in (
                ("signals.rate.sensor_traces", self.sensors),
                ("runtime.rate.sound", self.hears),
            ):
                if needed:
                    import_module(f"zoo.{module}")

    def inputs_in(self, folder: Path) -> list[Path]:
        """Sensor files, and audio that does not belong to one."""
        others = (*self.spec.parameters["other_endings"], INDEX_FILE, ".rate.csv")
        found = find_sensor_files(folder) if self.sensors else []
        found = [path for path in found if not path.name.lower().endswith(others)]
        if not self.hears:
            return found
        from zoo.io.audio.files import AUDIO_SUFFIXES

        taken = {file for path in found for file in self.files_of(path)}
        return sorted([*found, *(path for path in find_files(folder, AUDIO_SUFFIXES) if path not in taken)])

    def files_of(self, path: Path) -> list[Path]:
        if not (self.hears and self.sensors):
            return [path]
        from zoo.runtime.rate.sound import partner_of

        return [path, *filter(None, [partner_of(path)])]

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        """Beats are given as the time since the beat before, which is what breathing swings."""
        signals = {}
        for name, channel in read_channels(path, self.kinds, reading).items() if self.sensors else ():
            if self.kinds[name] == AUDIO:
                continue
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
        """`source` is a file, or whatever a stream's `feed` takes. `channel` picks one of the audio's."""
        self._check_options(options, channel)
        if isinstance(source, str | Path):
            path, reading = Path(source).expanduser(), file_reading(reading, sample_rate)
            return self._from_channels(read_channels(path, self.kinds, reading, audio_channel=channel))
        sample_rate = array_rate(reading, sample_rate)
        if (
            is_sound_alone(self.kinds)
            and not isinstance(source, Mapping)
            and not isinstance(sample_rate, Mapping)
        ):
            from zoo.runtime.rate.sound import measure_array

            return self._from_channels({self.spec.channels[0]: measure_array(source, sample_rate, channel)})
        if "beats" in self.kinds.values():
            source = _in_seconds(named_arrays(source, list(self.kinds)), sample_rate)
        stream = self.stream(sample_rate, channel=channel)
        return _prediction(pd.concat([stream.feed(source).to_dataframe(), stream.flush().to_dataframe()]))

    def stream(
        self,
        sample_rate: SampleRate = None,
        channels: Sequence[str] | None = None,
        *,
        channel: int | None = None,
        **options: Any,
    ) -> RateStream:
        """`channels` will be fed: by default, those with a sample rate, or else those of the first chunk."""
        self._check_options(options, channel)
        if isinstance(sample_rate, Mapping):
            ours = {theirs: name for name, theirs in match_channels(sample_rate, self.kinds).items()}
            sample_rate = {ours.get(name, name): rate for name, rate in sample_rate.items()}
            channels = list(sample_rate) if channels is None else channels
        if unknown := [name for name in channels or () if name not in self.kinds]:
            raise UserError(f"This model has no channel {unknown[0]!r}. It reads {', '.join(self.kinds)}.")
        return RateStream(self, sample_rate, channels, channel)

    def from_traces(
        self, traces: np.ndarray, start_s: int, last_s: float, first_s: int | None = None
    ) -> Prediction:
        """A row for each whole second from `first_s` to `last_s`, given traces that begin at `start_s`."""
        times_s = np.arange(start_s if first_s is None else first_s, math.floor(last_s) + 1)
        rates, scores = self.estimator.at_seconds(traces, start_s, times_s)
        qualities = platt_scaled(scores, self.estimator.platt)
        verdicts = accepted(rates, qualities, self.spec.thresholds, scores)
        columns = {"time_s": times_s * 1.0, "rate_per_min": rates, "quality": qualities, "accepted": verdicts}
        return _prediction(pd.DataFrame(columns))

    def _from_channels(self, channels: Mapping[str, Channel]) -> Prediction:
        traces = traces_of(channels, self.kinds, self.estimator.preset.sample_rate)
        return self.from_traces(traces, *span_of(channels))

    def _check_options(self, options: Mapping[str, Any], channel: int | str | None) -> None:
        if isinstance(channel, str) and self.hears:
            raise UserError(f"Audio channels have numbers, counted from 0, not names such as {channel!r}.")
        if unknown := [*options, *([] if channel is None or self.hears else ["channel"])]:
            remedy = "Name columns with --column." if self.sensors else "Leave it out."
            raise UserError(f"A rate model has no option {unknown[0]!r}. {remedy}")


def _in_seconds(beats: Mapping[str, np.ndarray], sample_rate: SampleRate) -> dict[str, np.ndarray]:
    ((name, numbers),) = beats.items()
    rate = sample_rate.get(name) if isinstance(sample_rate, Mapping) else sample_rate
    numbers = numbers[np.isfinite(numbers)]
    beats_s = numbers / rate if rate and are_sample_numbers(numbers) else numbers
    if (np.diff(beats_s) > 0).all():  # or else the stream says that they must rise
        check_pace(beats_s, name, "Give beat times in seconds, or sample numbers with sample_rate=.")
    return {name: beats_s}


def _prediction(rows: pd.DataFrame) -> Prediction:
    rates = rows["rate_per_min"].to_numpy()[rows["accepted"].to_numpy()]
    summary = {
        "duration_s": float(len(rows)),
        "rate_per_min": float(np.median(rates)) if len(rates) else None,
        "coverage": len(rates) / len(rows) if len(rows) else None,
    }
    return Prediction({"rate": rows.reset_index(drop=True)}, summary)
