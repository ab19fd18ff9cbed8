"""The true rate of a recording: stated for all of it, or from breaths, impedance or a table of windows.

Each gives spans, an array with the columns start_s, end_s and rate_per_min.
"""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.channels import find_name
from zoo.io.files import stem_of
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import LABEL_SUFFIXES, read_labels
from zoo.io.labels.shared import labels_for, rows_for
from zoo.io.names import plain
from zoo.io.sensors.files import Channel, Reading, pick, read_signals
from zoo.io.tables.cells import to_number
from zoo.io.tables.files import number_column, read_table
from zoo.runtime.rate.inputs import read_seconds_table
from zoo.signals.rate.impedance import breath_peaks, moving
from zoo.signals.rate.presets import Preset
from zoo.signals.resampling import on_grid, unbroken_runs

CORRECTIONS_ENDING = "_corrections.csv"
RATES_ENDING = "_rate.csv"
RATE_COLUMN = "rate_per_min"  # of the index; 0 means that nobody breathes
PHASES = ("exhale", "inhale")
MIN_COVERED = 0.8  # of a window, for it to have a reference
MAX_GAP_S = 0.1


@dataclass(frozen=True, kw_only=True)
class Reference(ABC):
    endings: list[str]  # of the file that holds it, in place of the recording's own ending

    @abstractmethod
    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray: ...

    def for_one(self, recording: Recording) -> "Reference":
        """A recording that lacks its reference file may have its rate in the index."""
        is_stated = self.endings and recording.labels is None and recording.columns.get(RATE_COLUMN)
        return StatedRate(endings=[]) if is_stated else self

    def windows(self, spans: np.ndarray, window_s: float, hop_s: int) -> np.ndarray:
        """The windows that have a reference, as rows of centre_s and rate_per_min."""
        if not len(spans):
            return np.empty((0, 2))
        first_s = np.floor(spans[:, 0].min()) + np.ceil(window_s / 2)
        centres_s = np.arange(first_s, spans[:, 1].max() - window_s / 2 + 1, hop_s)
        rates = mean_rates(spans, centres_s, window_s)
        return np.column_stack([centres_s, rates])[np.isfinite(rates)]

    def file_of(self, recording: Recording) -> Path:
        if recording.labels is None:
            raise UserError(
                f"{recording.path} has no reference. Put a file ending in {' or '.join(self.endings[:3])} "
                f"beside it, name one in the labels column of {INDEX_FILE}, or give its {RATE_COLUMN} there."
            )
        return recording.labels


@dataclass(frozen=True, kw_only=True)
class MarkedBreaths(Reference):
    """A column of marks for each person who marked them. Their rates are averaged."""

    sample_rate: float | None = None  # where the marks are sample numbers, not seconds

    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray:
        path = self.file_of(recording)
        table = read_table(path, reading=reading) if self.sample_rate else read_seconds_table(path, reading)
        spans = []
        table = _own_rows(recording, table, path)
        for column in table.columns:
            marks = number_column(table, column, path)
            marks_s = np.unique(marks[np.isfinite(marks)]) / (self.sample_rate or 1)
            is_repeat = np.diff(marks_s, prepend=-np.inf) < preset.min_breath_s / 2
            spans.append(_breath_spans(marks_s[~is_repeat], preset))
        return np.vstack(spans)


@dataclass(frozen=True, kw_only=True)
class RateTable(Reference):
    """Windows with a rate each. The model's own window is centred on them."""

    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray:
        path = self.file_of(recording)
        table = _own_rows(recording, read_table(path, reading=reading), path)
        spans = np.column_stack(
            [number_column(table, column, path) for column in ("start_s", "end_s", "rate_per_min")]
        )
        rated = np.isfinite(spans[:, 2])
        if len(bad := np.flatnonzero(rated & ~((spans[:, 1] > spans[:, 0]) & (spans[:, 2] > 0)))):
            raise UserError(f"{path}, row {bad[0] + 1}: end_s must be after start_s, and the rate above 0.")
        return spans[rated]

    def windows(self, spans: np.ndarray, window_s: float, hop_s: int) -> np.ndarray:
        return np.column_stack([spans[:, :2].mean(axis=1).round(), spans[:, 2]])


@dataclass(frozen=True, kw_only=True)
class Impedance(Reference):
    """Breaths found in a channel of the reference file or, with no `endings`, of the recording itself."""

    channel: str
    motion_channel: str | None = None
    max_motion_variance: float = 0.01  # in that channel's unit, squared

    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray:
        own = read_signals(recording.path, reading)
        path = self.file_of(recording) if self.endings else recording.path
        channels = own if path == recording.path else own | read_signals(path)
        impedance, peaks = _channel(channels, self.channel, path), [np.empty(0)]
        runs = unbroken_runs(impedance.times_s, max(MAX_GAP_S, 2.5 / impedance.sample_rate))
        for first_s, last_s in (impedance.times_s[run][[0, -1]] for run in runs):
            grid_s = np.arange(first_s, last_s, 1 / impedance.sample_rate)
            values = on_grid(impedance, grid_s, np.inf)
            peaks.append(grid_s[breath_peaks(values, impedance.sample_rate, preset)])
        peaks_s = np.concatenate(peaks)
        if corrections_of(recording) in recording.companions:
            peaks_s = _corrected(peaks_s, corrections_of(recording), preset.min_breath_s)
        spoilt_s = impedance.times_s[[run.start for run in runs[1:]]]
        if self.motion_channel:
            motion = _channel(channels, self.motion_channel, path)
            shaken = moving(motion.values, motion.sample_rate, self.max_motion_variance)
            spoilt_s = np.sort(np.r_[spoilt_s, motion.times_s[shaken]])
        spans = _breath_spans(peaks_s, preset)
        return spans[np.searchsorted(spoilt_s, spans[:, 0]) == np.searchsorted(spoilt_s, spans[:, 1])]


@dataclass(frozen=True, kw_only=True)
class _AlsoShort(Reference):
    """A recording that is shorter than a window gets one window."""

    def windows(self, spans: np.ndarray, window_s: float, hop_s: int) -> np.ndarray:
        if len(windows := super().windows(spans, window_s, hop_s)) or not len(spans):
            return windows
        first_s, last_s = spans[:, 0].min(), spans[:, 1].max()
        centre_s = np.array([(first_s + last_s) / 2])
        rates = mean_rates(spans, centre_s, last_s - first_s) if last_s > first_s else np.array([np.nan])
        return np.column_stack([centre_s.round(), rates])[np.isfinite(rates)]


@dataclass(frozen=True, kw_only=True)
class StatedRate(_AlsoShort):
    """One rate for a whole recording. Its span has no ends."""

    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray:
        rate = to_number(cell := recording.columns[RATE_COLUMN])
        if rate is None or not (
            rate == 0 or preset.min_rate_per_min / 2 <= rate <= 2 * preset.max_rate_per_min
        ):
            raise UserError(
                f"{recording.name} has the {RATE_COLUMN} {cell!r} in {INDEX_FILE}. Give a number from "
                f"{preset.min_rate_per_min:g} to {preset.max_rate_per_min:g}, or 0 if nobody breathes."
            )
        return np.array([[-np.inf, np.inf, rate]])


@dataclass(frozen=True, kw_only=True)
class Phases(_AlsoShort):
    """From the start of one exhale to the next in a label file, or of one inhale if those are more."""

    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray:
        labels = read_labels(path := self.file_of(recording))
        labels = labels_for(
            recording.path, labels, path, subject=recording.subject, columns=recording.columns
        )
        counts = Counter(plain(label.text) for label in labels)
        if len(counts) > 1 and counts.keys().isdisjoint(PHASES):
            raise UserError(f"{path} has {', '.join(counts)}. Name the phases {' and '.join(PHASES)}.")
        phase = next(iter(counts)) if len(counts) == 1 else max(PHASES, key=counts.__getitem__)
        return _breath_spans(
            np.unique([each.start_s for each in labels if plain(each.text) == phase]), preset
        )


@dataclass(frozen=True, kw_only=True)
class AnyReference(Reference):
    """Whichever each recording has: a table of rates, phase labels, or a rate in the index."""

    endings: list[str] = field(default_factory=lambda: [RATES_ENDING, *LABEL_SUFFIXES])

    def for_one(self, recording: Recording) -> Reference:
        if recording.labels is None:
            return super().for_one(recording)
        is_table = recording.labels.name.lower().endswith(RATES_ENDING)
        return (RateTable if is_table else Phases)(endings=self.endings)

    def spans(self, recording: Recording, preset: Preset, reading: Reading) -> np.ndarray:
        if (own := self.for_one(recording)) is self:
            self.file_of(recording)
        return own.spans(recording, preset, reading)


def corrections_of(recording: Recording) -> Path:
    return recording.path.with_name(stem_of(recording.path) + CORRECTIONS_ENDING)


def mean_rates(spans: np.ndarray, centres_s: np.ndarray, window_s: float) -> np.ndarray:
    """The rate averaged over the time of each window; NaN where the spans leave too much of it out."""
    edges_s = np.unique(spans[:, :2])
    changes = np.zeros((len(edges_s), 2))  # in the number of spans that hold, and in the sum of their rates
    for column, sign in ((0, 1), (1, -1)):
        steps = sign * np.column_stack([np.ones(len(spans)), spans[:, 2]])
        np.add.at(changes, np.searchsorted(edges_s, spans[:, column]), steps)
    count, total = changes.cumsum(axis=0)[:-1].T

    def integral(values: np.ndarray) -> np.ndarray:
        running = np.r_[0, np.cumsum(values * np.diff(edges_s))]
        start, end = (np.interp(centres_s + side * window_s / 2, edges_s, running) for side in (-1, 1))
        return end - start

    covered_s, breaths = integral(count > 0), integral(total * (count > 0) / np.maximum(count, 1))
    return np.where(covered_s >= MIN_COVERED * window_s, breaths / np.maximum(covered_s, 1e-9), np.nan)


def _own_rows(recording: Recording, table: pd.DataFrame, path: Path) -> pd.DataFrame:
    return rows_for(recording.path, table, path, subject=recording.subject, columns=recording.columns)


def _breath_spans(breaths_s: np.ndarray, preset: Preset) -> np.ndarray:
    """From each breath to the next. A pause of two of the slowest breaths is a gap in the marks."""
    spans = np.column_stack([breaths_s[:-1], breaths_s[1:], 60 / np.diff(breaths_s)])
    return spans[spans[:, 2] >= preset.min_rate_per_min / 2]


def _corrected(peaks_s: np.ndarray, path: Path, tolerance_s: float) -> np.ndarray:
    table = read_table(path)
    actions = table.get(find_name(table.columns, "action"), default=[""] * len(table))
    actions = [str(action).strip().lower() for action in actions]
    for row, (time_s, action) in enumerate(
        zip(number_column(table, "time_s", path), actions, strict=True), 1
    ):
        distances_s = np.abs(peaks_s - time_s)
        if action not in ("add", "remove") or np.isnan(time_s):
            raise UserError(f"{path}, row {row}: give a time_s, and the action add or remove.")
        if action == "add":
            peaks_s = np.sort(np.r_[peaks_s[distances_s > tolerance_s / 2], time_s])
        elif distances_s.min(initial=np.inf) <= tolerance_s:
            peaks_s = np.delete(peaks_s, distances_s.argmin())
        else:
            raise UserError(
                f"{path}, row {row}: no breath was found within {tolerance_s:g} s of {time_s:g} s. "
                "Mend the time, or delete the row."
            )
    return peaks_s


def _channel(channels: dict[str, Channel], name: str, path: Path) -> Channel:
    if (channel := pick(channels, name)) is None:
        raise UserError(f"{path} has no channel {name}; it has {', '.join(channels)}. Check data.reference.")
    return channel
