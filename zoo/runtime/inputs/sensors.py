"""Any sensor channels as a model's input: by name, in the model's units, on one even grid of times."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Self

import numpy as np

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading, how_to_declare, pick
from zoo.io.files import find_files
from zoo.io.names import plain_header
from zoo.io.sensors.files import SIGNAL_SUFFIXES, check_columns, note_unused_units
from zoo.io.sensors.groups import files_with, read_together, recordings_among
from zoo.runtime.declared import array_rate, file_reading
from zoo.runtime.inputs.base import SignalInput
from zoo.runtime.spec import Spec
from zoo.signals.resampling import REACH_STEPS, SAME_INSTANT_S, on_grid

BRIDGED_STEPS = 2.5  # of a slow channel's own: one lost sample is no gap, whatever `max_gap_s` is


@dataclass(frozen=True)
class SensorInput(SignalInput):
    """`units` has each channel's unit, or "" where the training files stated none."""

    channels: Sequence[str]
    units: Sequence[str]
    sample_rate: float
    max_gap_s: float = 0.5  # the longest dropout that is bridged
    reading: Reading = field(default_factory=Reading)

    name, requirements, padding = "samples", ("scipy",), math.nan

    @classmethod
    def of(cls, spec: Spec) -> Self:
        stored = spec.parameters["sensors"]
        reading = Reading(**stored["reading"])
        return cls(spec.channels, stored["units"], spec.sample_rate, stored["max_gap_s"], reading)

    def parameters(self) -> dict[str, Any]:
        """What `of` needs in a spec's parameters."""
        stored = {"units": list(self.units), "max_gap_s": self.max_gap_s, "reading": asdict(self.reading)}
        return {"sensors": stored}

    def inputs_in(self, folder: Path) -> list[Path]:
        return recordings_among(find_files(folder, SIGNAL_SUFFIXES))

    def files_of(self, path: Path) -> list[Path]:
        return files_with(path)

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        if not path.is_file():
            raise UserError(f"{path} is not a file. Give any one file of the recording.")
        given = reading or Reading()
        found = read_together(files_with(path), amended(asdict(self.reading), given))
        check_columns(given.columns, found.values(), path)
        note_unused_units(given, found.values(), path)
        return self.chosen(found, path)

    def chosen(self, found: Mapping[str, Channel], path: Path) -> dict[str, Channel]:
        """The model's channels among those of a recording, in the model's units."""
        channels, unstated = {}, []
        for name, unit in zip(self.channels, self.units, strict=True):
            if (channel := pick(found, name)) is None:
                raise UserError(
                    f"{path} has no channel {name}; it has {', '.join(found)}. "
                    f"If one of these is it, {how_to_declare('columns', f'{name}=COLUMN')}."
                )
            unstated += [f"{name} in {unit}"] if unit and not channel.unit else []
            channels[name] = replace(channel.in_unit(unit) if unit and channel.unit else channel, name=name)
        if unstated:
            warn(f"{path} states no units, so it is taken to have {', '.join(unstated)}.")
        return channels

    def grid(self, channels: Mapping[str, Channel], path: Path) -> tuple[float, np.ndarray]:
        """The time of the first sample, and [channels, samples] for as long as all channels last."""
        spans = {name: channels[name].times_s[[0, -1]] for name in self.channels}
        start_s, end_s = max(span[0] for span in spans.values()), min(span[1] for span in spans.values())
        if end_s <= start_s:
            covered = ", ".join(f"{name} {s:.1f} to {e:.1f} s" for name, (s, e) in spans.items())
            raise UserError(f"{path} has no time that all its channels cover ({covered}). Check its clocks.")
        count = math.floor((end_s - start_s + SAME_INSTANT_S) * self.sample_rate) + 1
        return float(start_s), np.stack([self.resampled(channels[n], start_s, count) for n in self.channels])

    def resampled(self, channel: Channel, start_s: float, count: int) -> np.ndarray:
        times_s = start_s + np.arange(count + 1) / self.sample_rate  # even a single time needs a step
        return on_grid(channel, times_s, self.gap_s(channel.sample_rate))[:-1].astype(np.float32)

    def gap_s(self, own_rate: float) -> float:
        return max(self.max_gap_s, BRIDGED_STEPS / own_rate if own_rate else 0)

    def read(
        self, source: Any, sample_rate: Any = None, channel: Any = None, reading: Reading | None = None
    ) -> tuple[float, Iterator[np.ndarray]]:
        _refuse_channel(channel)
        if isinstance(source, str | Path):
            path = Path(source).expanduser()
            start_s, grid = self.grid(self.signals_of(path, file_reading(reading, sample_rate)), path)
            return start_s, iter([grid])
        resampler = self.resampler(array_rate(reading, sample_rate))
        return 0.0, iter([resampler.feed(source), resampler.flush()])

    def resampler(self, sample_rate: Any, channel: Any = None) -> "SensorResampler":
        _refuse_channel(channel)
        rates = sample_rate if isinstance(sample_rate, Mapping) else dict.fromkeys(self.channels, sample_rate)
        if set(rates) != set(self.channels) or not all(rate and 0 < rate < np.inf for rate in rates.values()):
            raise UserError(
                f"sample_rate is {sample_rate}. Give the rate in Hz of {', '.join(self.channels)}, "
                "as one number or by name."
            )
        return SensorResampler(self, {name: rates[name] for name in self.channels})


class SensorResampler:
    """Takes [samples, channels] in the model's order and units, or arrays of any lengths by name.

    All channels start together at time 0, and NaN is a dropout.
    """

    held_s = 0.0

    def __init__(self, sensors: SensorInput, rates: Mapping[str, float]) -> None:
        self._sensors, self._given = sensors, 0
        reach_s = (REACH_STEPS + 1) / sensors.sample_rate
        self._buffers = {n: ChannelBuffer(n, r, sensors.gap_s(r) + reach_s) for n, r in rates.items()}
        self.delay_s = max(each.reach_s + 1 / each.sample_rate for each in self._buffers.values())

    def feed(self, chunk: Any) -> np.ndarray:
        for name, values in arrays_by_name(chunk, self._buffers).items():
            self._buffers[name].extend(values)
        return self._until(min(each.last_s - each.reach_s for each in self._buffers.values()))

    def flush(self) -> np.ndarray:
        return self._until(min(each.last_s for each in self._buffers.values()))

    def _until(self, end_s: float) -> np.ndarray:
        rate = self._sensors.sample_rate
        count = math.floor((end_s + SAME_INSTANT_S) * rate) + 1 - self._given
        if count <= 0:
            return np.zeros((len(self._buffers), 0), np.float32)
        start_s, self._given = self._given / rate, self._given + count
        rows = [
            self._sensors.resampled(each.channel(end_s), start_s, count) for each in self._buffers.values()
        ]
        for each in self._buffers.values():
            each.forget(self._given / rate)
        return np.stack(rows)


class ChannelBuffer:
    """The samples of one channel that results still to come may need."""

    def __init__(self, name: str, sample_rate: float, reach_s: float) -> None:
        self.name, self.sample_rate, self.reach_s = name, sample_rate, reach_s
        self.first, self.values = 0, np.zeros(0)

    @property
    def last_s(self) -> float:
        return (self.first + len(self.values) - 1) / self.sample_rate

    def extend(self, values: np.ndarray) -> None:
        self.values = np.concatenate([self.values, values])

    def channel(self, until_s: float) -> Channel:
        values = self.values[: int((until_s + self.reach_s) * self.sample_rate) + 2 - self.first]
        known = np.flatnonzero(np.isfinite(values))
        return Channel(self.name, (self.first + known) / self.sample_rate, values[known], self.sample_rate)

    def forget(self, before_s: float) -> None:
        count = int(np.clip((before_s - self.reach_s) * self.sample_rate - self.first, 0, len(self.values)))
        self.first, self.values = self.first + count, self.values[count:]


def arrays_by_name(chunk: Any, buffers: Mapping[str, ChannelBuffer]) -> dict[str, np.ndarray]:
    names = list(buffers)
    wanted = f"Give [samples, {len(names)}] in the order {', '.join(names)}, or a 1-D array by each name."
    if not hasattr(chunk, "keys"):
        array = np.asarray(chunk, float)
        array = array[:, None] if array.ndim == 1 else array
        if array.ndim != 2 or array.shape[1] != len(names):
            raise UserError(f"The chunk has the shape {np.shape(chunk)}. {wanted}")
        if len({buffer.sample_rate for buffer in buffers.values()}) > 1:
            raise UserError("Channels at different rates cannot share an array. Give them by name.")
        return dict(zip(names, array.T, strict=True))
    arrays = {name: np.asarray(chunk[name], float) for name in chunk}
    if strange := [name for name, values in arrays.items() if name not in names or values.ndim != 1]:
        raise UserError(f"The chunk's {strange[0]!r} does not fit this stream. {wanted}")
    return arrays


def amended(trained: Mapping[str, Any], given: Reading) -> Reading:
    """Files are read as the training files were, except where the caller says otherwise."""
    stated = {name: value for name, value in asdict(given).items() if value}
    units = {  # a full name would win over the caller's pattern
        name: unit
        for name, unit in trained["units"].items()
        if not any(fnmatchcase(plain_header(name), plain_header(pattern)) for pattern in given.units)
    }
    merged = {"columns": {**trained["columns"], **given.columns}, "units": {**units, **given.units}}
    return Reading(**{**trained, **stated, **merged})


def _refuse_channel(channel: Any) -> None:
    if channel is not None:
        raise UserError(
            "This model reads sensors, so it has no option 'channel'. Name columns with --column."
        )
