"""The datamodule of the rate task."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np
from torch.utils.data import Dataset

from zoo.data.cache import cached_array
from zoo.data.module import ZooData
from zoo.data.rate.references import CORRECTIONS_ENDING, Reference, corrections_of
from zoo.data.rate.windows import RateTake, RateWindows, Variation
from zoo.data.recordings import Recording, find_recordings
from zoo.data.splits import Splitter
from zoo.data.survey.training import with_findings
from zoo.errors import UserError
from zoo.io.sensors.files import SIGNAL_SUFFIXES, Channel, Reading
from zoo.progress import track
from zoo.runtime.rate.inputs import read_channels
from zoo.runtime.spec import Spec
from zoo.signals.rate.presets import preset_named
from zoo.signals.rate.traces import TRACES, owners, span_of, traces_of

OPEN_TAKES = 400  # each mapped take holds a file descriptor


class RateData(ZooData):
    """Channels with a reference rate, served as windows. `conf/data/_rate.yaml` explains the options."""

    def __init__(
        self,
        *,
        channels: Mapping[str, str | None],
        preset: str,
        reference: Reference,
        endings: Sequence[str] | None,
        hop_s: int,
        windows_per_epoch: int,
        preset_changes: Mapping[str, float] | None = None,
        reading: Mapping[str, Any] | None = None,
        variation: Mapping[str, float] | None = None,
        **common: Any,
    ) -> None:
        self.kinds = {name: kind for name, kind in channels.items() if kind}
        if not self.kinds or not set(self.kinds.values()) <= set(TRACES):
            raise UserError(f"data.channels must give each channel one of the kinds {', '.join(TRACES)}.")
        if "beats" in self.kinds.values() and len(self.kinds) > 1:
            raise UserError("data.channels: a list of beats is a file of its own, so it must stand alone.")
        if not isinstance(hop_s, int) or hop_s < 1 or windows_per_epoch < 1:
            raise UserError("data.hop_s and data.windows_per_epoch must be whole numbers, 1 or more.")
        self.preset = preset_named(preset, **(preset_changes or {}))
        self.reference, self.reading = reference, Reading(**(reading or {}))
        self.variation, self.windows_per_epoch = Variation(**(variation or {})), windows_per_epoch
        self.endings, self.hop_s = list(endings or SIGNAL_SUFFIXES), hop_s
        self.other_endings = [ending.lower() for ending in (*reference.endings, CORRECTIONS_ENDING)]
        self._takes: dict[Recording, RateTake] = {}
        super().__init__(**common)

    def recordings(self) -> list[Recording]:
        found = find_recordings(self.root, self.endings, self.reference.endings)
        recordings = [
            replace(each, companions=(*each.companions, corrections_of(each)))
            if corrections_of(each).is_file()
            else each
            for each in found
            if not each.name.lower().endswith(tuple(self.other_endings))
        ]
        if not sum(len(self.take(recording).windows) for recording in track(recordings, "Reading")):
            raise UserError(
                f"No recording in {self.root} has a reference for a whole window of "
                f"{self.preset.window_s:g} s. Check data.reference and data.preset."
            )
        return recordings

    def divide(self, splitter: Splitter) -> None:
        with with_findings("signals", self, reading=self.reading):
            super().divide(splitter)

    def spec(self) -> Spec:
        rates = np.concatenate([self.scored_windows(r)[:, 1] for r in self._with_reference("train")])
        parameters = {
            "kinds": self.kinds,
            "preset": asdict(self.preset),
            "other_endings": self.other_endings,
            "constant_rate_per_min": float(np.median(rates)),
        }
        return Spec("rate", self.preset.sample_rate, list(self.kinds), parameters=parameters)

    def take(self, recording: Recording) -> RateTake:
        """A recording's traces, mapped from the cache, and its reference."""
        if recording not in self._takes:
            if len(self._takes) >= OPEN_TAKES:
                del self._takes[next(iter(self._takes))]
            self._takes[recording] = self._load(recording)
        return self._takes[recording]

    def scored_windows(self, recording: Recording) -> np.ndarray:
        """Rows of centre_s and rate_per_min, `hop_s` apart unless the reference has windows of its own."""
        return self.reference.windows(self.take(recording).spans, self.preset.window_s, self.hop_s)

    def dataset(self, part: str, epoch: int) -> Dataset:
        # Validation windows vary too, but alike in every epoch: a few subjects' own rates would pick badly.
        count = self.windows_per_epoch if part == "train" else max(1, self.windows_per_epoch // 8)
        recordings, seed = self._with_reference(part), (self.seed, epoch, part == "train")
        return RateWindows(
            recordings, self.take, owners(self.kinds), self.preset, self.variation, count, seed
        )

    def _with_reference(self, part: str) -> list[Recording]:
        if not (recordings := [r for r in self.split[part] if len(self.scored_windows(r))]):
            raise UserError(f"No {part} recording in {self.root} has a reference. Remove those with none.")
        return recordings

    def _load(self, recording: Recording) -> RateTake:
        @cache
        def channels() -> dict[str, Channel]:
            return read_channels(recording.path, self.kinds, self.reading, one_of_many=True)

        rate, source = (
            self.preset.sample_rate,
            [recording.path, *recording.companions, list(self.kinds.items()), self.reading],
        )
        traces = cached_array("traces", [*source, rate], lambda: traces_of(channels(), self.kinds, rate))
        start_s, end_s = cached_array("traces", source, lambda: np.array(span_of(channels()), float))
        spans = np.array(
            cached_array(
                "references",
                [recording.files, self.reference, self.preset, self.reading],
                lambda: self.reference.spans(recording, self.preset, self.reading),
            )
        )
        windows = self.reference.windows(spans, self.preset.window_s, 1)
        if len(windows) and not ((windows[:, 0] >= start_s) & (windows[:, 0] <= end_s)).any():
            raise UserError(
                f"{recording.path} runs from {start_s:g} to {end_s:g} s, but its reference from "
                f"{spans[:, 0].min():g} to {spans[:, 1].max():g} s. Give both the same clock and unit."
            )
        return RateTake(np.asarray(traces), int(start_s), float(end_s), spans, windows)
