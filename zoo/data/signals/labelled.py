"""Windows of recordings whose labels name classes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from zoo.data.intervals import Intervals, intersection, union
from zoo.data.recordings import Recording
from zoo.data.signals.module import SignalData
from zoo.data.signals.sensors import SensorFiles
from zoo.data.splits import Splitter
from zoo.errors import UserError, warn
from zoo.io.channels import pick
from zoo.io.labels.files import Label
from zoo.io.names import plain
from zoo.io.sensors.groups import files_with
from zoo.io.sensors.label_column import has_column
from zoo.runtime.spec import Spec

SEPARATOR = re.compile(r"[;|]")  # between classes that hold at once
MAX_CLASSES = 200


class LabelledData(SignalData):
    """Case and spaces in a label do not matter. `conf/data/_labelled.yaml` explains the options."""

    def __init__(
        self,
        *,
        classes: Sequence[str] | None = None,
        label_map: Mapping[str, str | None] | None = None,
        label_column: str | None = None,
        **common: Any,
    ) -> None:
        if label_column and common.get("kind") == "sensors":
            common["reading"] = {**common.get("reading", {}), "label_column": label_column}
        super().__init__(**common)
        if isinstance(classes, str) or len(set(map(plain, classes or ()))) < len(classes or ()):
            raise UserError("data.classes takes a list of different names, as in 'data.classes=[rest,walk]'.")
        if classes:
            self.classes = list(map(str, classes))
        self.label_column = label_column
        self.label_map = {
            plain(old): new if new is None else str(new) for old, new in (label_map or {}).items()
        }
        self._by_class: dict[Recording, list[list[Label]]] = {}

    def is_labelled(self, recording: Recording) -> bool:
        return self.labels(recording) is not None

    def divide(self, splitter: Splitter) -> None:
        if self.label_column and not any(map(self._has_label_column, self._found)):
            raise UserError(
                f"data.label_column is {self.label_column!r}, but no recording has such a column."
            )
        super().divide(splitter)

    def _has_label_column(self, recording: Recording) -> bool:
        if pick(recording.columns, column := str(self.label_column)) is not None:
            return True
        if not isinstance(self.files, SensorFiles):
            return False
        return any(has_column(file, column, self.files.reading) for file in files_with(recording.path))

    def named_labels(self, recording: Recording) -> list[Label]:
        """One for each name, after `label_map`, and without those of `data.ignore`."""
        labels = [
            replace(label, text=name.strip())
            for label in self.labels(recording) or ()
            for name in SEPARATOR.split(label.text)
            if plain(name) not in self.ignored
        ]
        renamed = ((label, self.label_map.get(plain(label.text), label.text)) for label in labels)
        return [replace(label, text=name) for label, name in renamed if name]

    @cached_property
    def classes(self) -> list[str]:
        """Those in the labels, in alphabetical order, unless `data.classes` gives them."""
        names = [label.text for recording in self.recordings() for label in self.named_labels(recording)]
        spellings = {plain(name): name for name in reversed(names)}
        if not spellings:
            raise UserError(f"The labels in {self.root} name no class. {self.how_to_label}")
        if len(spellings) > MAX_CLASSES:
            raise UserError(
                f"The labels have {len(spellings)} different texts, such as {names[-1]!r}. If those are the "
                "classes, list them as data.classes. Otherwise name the right column as data.label_column."
            )
        return [spellings[key] for key in sorted(spellings)]

    def read_for(self, spec: Spec) -> None:
        super().read_for(spec)
        self.classes = spec.classes

    def by_class(self, recording: Recording) -> list[list[Label]]:
        """For each class, its labels, cut to the recording."""
        if recording not in self._by_class:
            signal, labels = self.signal(recording), self.named_labels(recording)
            inside = [each for each in labels if each.end_s > signal.start_s and each.start_s < signal.end_s]
            _check_times(recording, labels, inside, f"{signal.start_s:g} to {signal.end_s:g} s")
            found: dict[str, list[Label]] = {plain(name): [] for name in self.classes}
            if unknown := Counter(label.text for label in labels if plain(label.text) not in found):
                warn(
                    f"{recording.path}: {sorted(unknown)[:10]} are not among {self.classes}, which leaves "
                    f"out {unknown.total()} of its labels. Rename them with data.label_map."
                )
            for label in sorted(set(inside)):
                if label.end_s > label.start_s and plain(label.text) in found:
                    span_s = max(label.start_s, signal.start_s), min(label.end_s, signal.end_s)
                    found[plain(label.text)].append(Label(*span_s, label.text))
            self._by_class[recording] = list(found.values())
        return self._by_class[recording]

    def class_intervals(self, recording: Recording) -> list[Intervals]:
        """For each class, the scored time in which it holds."""
        spans = (union((label.start_s, label.end_s) for label in own) for own in self.by_class(recording))
        return [intersection(own, self.scored(recording)) for own in spans]

    def strata(self, targets: np.ndarray) -> np.ndarray:
        """The rarest class of each window. Windows without any are a group of their own."""
        counts = np.where(targets > 0, (targets > 0).sum(axis=0), np.inf)
        return np.where((targets > 0).any(axis=1), counts.argmin(axis=1), targets.shape[1])

    def spec(self) -> Spec:
        for recording in self.recordings():
            self.by_class(recording)
        counts = (self.tiles("train").targets > 0).sum(axis=0)
        if not counts.any():
            raise UserError(f"No training window has any of {self.classes}. Check data.classes.")
        if absent := [name for name, count in zip(self.classes, counts, strict=True) if not count]:
            warn(
                f"No training window has the classes {absent}, so this model cannot learn them. Label them "
                "in more subjects, or shorten data.window_s if they are brief."
            )
        return replace(super().spec(), classes=self.classes)


def _check_times(recording: Recording, labels: Sequence[Label], inside: Sequence[Label], span: str) -> None:
    if len(inside) < len(labels) / 2:
        raise UserError(
            f"Most labels of {recording.path} lie outside it: it runs from {span}, and they run from "
            f"{min(labels).start_s:g} to {max(label.end_s for label in labels):g} s. Give seconds on the "
            "recording's own clock. For milliseconds, give the label file a header: start_ms, end_ms, label."
        )
    if outside := len(labels) - len(inside):
        warn(f"{recording.path}: {outside} of its labels lie outside the recording, and were left out.")
    if points := [label for label in inside if label.end_s <= label.start_s]:
        raise UserError(
            f"{recording.labels or recording.path}: {points[0].text!r} at {points[0].start_s:g} s is a "
            "point. Mark it from its start to its end, or drop such labels with data.label_map."
        )
