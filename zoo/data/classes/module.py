"""The datamodule of the classes task."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from zoo.data.intervals import Intervals, covered_s, difference, total_s, union
from zoo.data.recordings import Recording, Span
from zoo.data.signals.labelled import LabelledData
from zoo.data.signals.windows import Example
from zoo.errors import UserError, warn
from zoo.io.channels import pick
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import Label
from zoo.io.names import plain
from zoo.io.sensors.label_column import UNLABELLED
from zoo.runtime.spec import Spec

OVERLAP_SHARE = 0.02  # of the labelled time: less overlap between classes is a slip of the hand
UNLABELLED_SHARE = 0.25  # more time than this without a label is worth a warning


class ClassData(LabelledData):
    """A window's class is the one that holds for longest in it. `conf/data/_classes.yaml` has the options."""

    task, states_decoding = "classes", True
    how_to_label = (
        f"Give each recording a label in {INDEX_FILE}, a label file of the same name, or a column of labels "
        "(data.label_column names it)."
    )

    def __init__(self, *, multi_label: bool | None = None, rest: str | None = None, **common: Any) -> None:
        super().__init__(**common)
        if multi_label not in (None, True, False):
            raise UserError("data.multi_label is true, false or null.")
        if rest and multi_label:
            raise UserError("With data.multi_label, time without a label has no class. Leave out data.rest.")
        if multi_label is not None or rest:
            self.multi_label = bool(multi_label)
        self.rest = rest and str(rest)
        self._intervals: dict[Recording, list[Intervals]] = {}

    def labels(self, recording: Recording) -> list[Label] | None:
        """Also those in recordings.csv, which hold for the recording or for the span of their row."""
        rows = recording.spans or [Span(-math.inf, math.inf, recording.columns)]
        cells = [(row, pick(row.columns, self.label_column or "label")) for row in rows]
        in_files, listed = (
            super().labels(recording),
            [Label(r.start_s, r.end_s, cell) for r, cell in cells if cell and cell not in UNLABELLED],
        )
        return None if in_files is None and cells[0][1] is None else [*(in_files or ()), *listed]

    @cached_property
    def classes(self) -> list[str]:
        found = super().classes
        return [*found, self.rest] if self.rest and plain(self.rest) not in map(plain, found) else found

    @cached_property
    def multi_label(self) -> bool:
        """True where classes overlap in the labels, and for a lone class, which is present or absent."""
        by_class = [LabelledData.class_intervals(self, recording) for recording in self.recordings()]
        labelled_s = sum(total_s(union(np.concatenate(own))) for own in by_class)
        summed_s = sum(total_s(each) for own in by_class for each in own)
        return len(self.classes) == 1 or summed_s > (1 + OVERLAP_SHARE) * labelled_s

    def read_for(self, spec: Spec) -> None:
        super().read_for(spec)
        self.multi_label = spec.parameters["multi_label"]

    def class_intervals(self, recording: Recording) -> list[Intervals]:
        if recording not in self._intervals:
            by_class = self._intervals[recording] = super().class_intervals(recording)
            if self.rest:
                if plain(self.rest) not in (names := [*map(plain, self.classes)]):
                    raise UserError(f"data.rest is {self.rest!r}, which is not among {self.classes}. Add it.")
                unlabelled = difference(self.scored(recording), union(np.concatenate(by_class)))
                at = names.index(plain(self.rest))
                by_class[at] = union([*by_class[at], *unlabelled])
        return self._intervals[recording]

    def targets(self, recording: Recording, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
        """One-hot, or with `multi_label` a 1 for each class that holds. Half of a window must be known."""
        by_class = self.class_intervals(recording)
        held_s = np.column_stack([covered_s(own, starts_s, ends_s) for own in by_class])
        if self.multi_label:
            known_s = covered_s(self.scored(recording), starts_s, ends_s)
            # A brief bout never fills half of a window, and counts in those that hold its middle.
            middles = [np.searchsorted(own.mean(axis=1), [starts_s, ends_s]) for own in by_class]
            holds = (held_s >= known_s[:, None] / 2) | np.column_stack(
                [last > first for first, last in middles]
            )
        else:
            known_s, holds = held_s.sum(axis=1), np.eye(len(by_class))[held_s.argmax(axis=1)]
        return np.where((known_s >= (ends_s - starts_s) / 2)[:, None], holds, np.nan)

    def spec(self) -> Spec:
        if not self.multi_label:
            self._check_one_class_at_a_time()
        return super().spec().using("windows", multi_label=self.multi_label)

    def _check_one_class_at_a_time(self) -> None:
        if len(self.classes) < 2:
            raise UserError(f"{self.classes[0]} is the only class. Name the rest, as in data.rest=other.")
        scored_s = sum(total_s(self.scored(recording)) for recording in self.recordings())
        labelled_s = sum(total_s(own) for each in self.recordings() for own in self.class_intervals(each))
        if labelled_s < (1 - UNLABELLED_SHARE) * scored_s:
            warn(
                f"{100 * (1 - labelled_s / scored_s):.0f} % of the time has no class, and is left out. The "
                "model will give one of its classes there too. To learn that time as a class of its own, "
                "give data.rest=other."
            )

    def example(self, recording: Recording, start: int, target: np.ndarray, rng: Generator | None) -> Example:
        samples, _ = super().example(recording, start, target, rng)
        return samples, target if self.multi_label else np.asarray(target.argmax())
