"""The datamodule of the values task."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from zoo.data.cache import ProcessCache
from zoo.data.intervals import contains, covered_s
from zoo.data.recordings import Recording, Span
from zoo.data.signals.module import MAX_OPEN_FILES, SignalData
from zoo.data.signals.sensors import SensorFiles
from zoo.data.signals.windows import Example
from zoo.errors import UserError
from zoo.io.channels import Channel, find_name, pick
from zoo.io.index import INDEX_FILE, number_in
from zoo.io.names import plain_header
from zoo.io.tables.cells import MISSING
from zoo.io.units import split_header
from zoo.runtime.spec import Spec
from zoo.runtime.values.predictor import columns_of

# Not a heart rate or a metabolic rate, which a model may infer from movement that has another rhythm.
RATE_NAME = re.compile(r"cadence|(breath|resp|step|stride|stroke|chew)[a-z]*(rate|freq|permin)")
RATE_WARP = 1.35


class ValueData(SignalData):
    """Each target is a column of recordings.csv, or else a channel, whose mean over a window is learned."""

    task, states_decoding = "values", True
    how_to_label = f"data.target names columns of {INDEX_FILE}, or channels of the recordings."

    def __init__(
        self, *, target: str | Sequence[str] | None, rates: bool | None = None, **common: Any
    ) -> None:
        super().__init__(**common)
        target = target or (getattr(common["simulator"], "targets", None) if self.simulated else None)
        if not target:
            raise UserError(f"Say what is to be learned, as in 'data.target=[a,b]'. {self._candidates()}")
        self.target_names = [target] if isinstance(target, str) else list(map(str, target))
        columns = columns_of(self.target_names)
        if len(set(map(plain_header, columns))) < len(columns):
            raise UserError(f"data.target would give values.csv the columns {columns}. Rename a target.")
        if rates not in (None, True, False):
            raise UserError(f"data.rates is {rates}. Give true, false or null.")
        named_so = all(RATE_NAME.search(plain_header(name)) for name in self.target_names)
        self.rates = named_so if rates is None else rates
        self._sums: dict[tuple[Recording, str], tuple[np.ndarray, np.ndarray] | None] = ProcessCache()
        self._units: dict[str, str] = {}  # the first that a file states, to which the others are converted

    def _candidates(self) -> str:
        first = self._found[0]
        columns = [name for name in first.columns if name not in ("file", "subject")]
        return f"{self.how_to_label} {first.name} has {', '.join([*columns, *self._channels(first)])}."

    def _channels(self, recording: Recording) -> dict[str, Channel]:
        return self.files.channels(recording) if isinstance(self.files, SensorFiles) else {}

    def recordings(self) -> list[Recording]:
        for name in self.target_names:
            if not any(self._has(recording, name) for recording in self._found):
                raise UserError(f"No recording in {self.root} has a value of {name}. {self._candidates()}")
        return super().recordings()

    def is_labelled(self, recording: Recording) -> bool:
        return any(self._has(recording, name) for name in self.target_names)

    def _has(self, recording: Recording, name: str) -> bool:
        return bool(self._listed(recording, name)) or pick(self._channels(recording), name) is not None

    def read_for(self, spec: Spec) -> None:
        super().read_for(spec)
        if len(self.target_names) != len(targets := spec.parameters["targets"]):
            raise UserError(f"This model gives {len(targets)} values. Name as many in data.target.")
        self._units = {
            name: own["unit"] for name, own in zip(self.target_names, targets, strict=True) if own["unit"]
        }

    def targets(self, recording: Recording, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
        values = np.column_stack(
            [self._values(recording, name, starts_s, ends_s) for name in self.target_names]
        )
        known = covered_s(self.scored(recording), starts_s, ends_s) >= (ends_s - starts_s) / 2
        return np.where(known[:, None], values, np.nan)

    def _values(
        self, recording: Recording, name: str, starts_s: np.ndarray, ends_s: np.ndarray
    ) -> np.ndarray:
        values = np.full(len(starts_s), np.nan)
        if listed := self._listed(recording, name):
            middles_s = (starts_s + ends_s) / 2
            for span, value in listed:
                values[(span.start_s <= middles_s) & (middles_s < span.end_s)] = value
        elif summed := self._running_sums(recording, name):
            times_s, sums = summed
            first, stop = np.searchsorted(times_s, [starts_s, ends_s])
            np.divide(sums[stop] - sums[first], stop - first, out=values, where=stop > first)
        return values

    def _running_sums(self, recording: Recording, name: str) -> tuple[np.ndarray, np.ndarray] | None:
        """The times of a target channel's samples that count, and their sum before each."""
        if (recording, name) not in self._sums:
            if len(self._sums) >= MAX_OPEN_FILES:
                del self._sums[next(iter(self._sums))]
            self._sums[recording, name] = None
            if channel := pick(self._channels(recording), name):
                if channel.unit:
                    channel = channel.in_unit(self._units.setdefault(name, channel.unit))
                counts = contains(self.scored(recording), channel.times_s)
                sums = np.concatenate([[0], np.cumsum(channel.values[counts], dtype=float)])
                self._sums[recording, name] = (channel.times_s[counts], sums)
        return self._sums[recording, name]

    def example(self, recording: Recording, start: int, target: np.ndarray, rng: Generator | None) -> Example:
        """Where the targets are rates, a training window is played faster or slower, and they follow."""
        if not (rng and self.rates):
            return super().example(recording, start, target, rng)
        signal, length = self.signal(recording), self.framing.length
        speed = RATE_WARP ** rng.uniform(-1, 1)
        stretch = signal.samples[:, start : start + math.ceil(length * speed)]
        start_s = np.array([signal.start_s + start / signal.sample_rate])
        warped = speed * self.targets(recording, start_s, start_s + stretch.shape[1] / signal.sample_rate)[0]
        if np.isnan(warped).all():
            return super().example(recording, start, target, rng)
        places, own = np.arange(length) * speed, np.arange(stretch.shape[1])
        samples = np.stack([np.interp(places, own, row, right=self.framing.padding) for row in stretch])
        return self.augmented(samples, rng), warped.astype(np.float32)

    def _listed(self, recording: Recording, name: str) -> list[tuple[Span, float]]:
        """The values that recordings.csv gives, each for its row's span or for the whole recording."""
        if (header := find_name(recording.columns, name)) is None:
            return []
        listed = []
        for row in recording.spans or [Span(-math.inf, math.inf, recording.columns)]:
            if (cell := row.columns[header].strip()) and cell not in MISSING:
                listed.append((row, _number(cell, f"{INDEX_FILE}: {name} of {recording.name}")))
        return listed

    def spec(self) -> Spec:
        targets = []
        for name, column in zip(self.target_names, self.tiles("train").targets.T, strict=True):
            if not len(known := column[np.isfinite(column)].astype(float)):
                raise UserError(f"No training subject has a value of {name}. Choose another fold or target.")
            unit = self._units.get(name) or split_header(name)[1] or ""
            targets.append(
                {
                    "name": name,
                    "unit": unit,
                    "lowest": float(known.min()),
                    "mean": float(known.mean()),
                    "sd": float(known.std()) or 1.0,
                }
            )
        return super().spec().using("windows", targets=targets, rates=self.rates)


def _number(cell: str, place: str) -> float:
    try:
        if math.isfinite(value := number_in(cell)):
            return value
    except ValueError:
        pass
    raise UserError(f"{place} is {cell!r}. Give a number, or leave the cell empty if it is not known.")
