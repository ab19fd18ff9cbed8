"""The datamodule of the rate task."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from torch.utils.data import Dataset

from zoo.data.cache import ProcessCache, cached_array
from zoo.data.module import Simulator, ZooData
from zoo.data.rate.added import SIMULATED, find_added, find_simulated, find_sounds, origin_of
from zoo.data.rate.references import CORRECTIONS_ENDING, RATE_COLUMN, AnyReference, Reference, corrections_of
from zoo.data.rate.sound_augmentation import SoundAugmentation
from zoo.data.rate.traced_recording import TracedRecording
from zoo.data.rate.windows import RateWindows, TraceAugmentation
from zoo.data.recordings import Recording, find_recordings
from zoo.data.splits import Splitter
from zoo.data.survey.training import with_findings
from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.sensors.files import SIGNAL_SUFFIXES, Channel, Reading
from zoo.moved import keeps_old_names
from zoo.progress import track
from zoo.runtime.rate.inputs import read_channels
from zoo.runtime.rate.sound import partner_of
from zoo.runtime.spec import Spec
from zoo.signals.rate.kinds import AUDIO, TRACES, is_sound_alone, owners
from zoo.signals.rate.presets import preset_named
from zoo.signals.rate.traces import span_of, traces_of
from zoo.signals.rate.views import EVIDENCE, VIEWS

MAX_OPEN_FILES = 400  # each memory-mapped recording holds a file descriptor
MAX_IN_MEMORY, SMALL_BYTES = 2000, 256_000  # small ones are held in memory instead
ADDED_SHARE, BREATHLESS_SHARE = 0.3, 0.15
TRACES_VERSION = 2  # part of the cache's key: raise it when a file would give other traces


@keeps_old_names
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
        view: str | None = None,
        scenes: SoundAugmentation | None = None,
        added: str | Sequence[str] | None = None,
        added_simulator: Simulator | None = None,
        added_share: float | None = None,
        background: str | None = None,
        background_source: str | None = None,
        breathless_share: float | None = None,
        **common: Any,
    ) -> None:
        self.kinds = _checked_kinds(channels)
        if not isinstance(hop_s, int) or hop_s < 1 or windows_per_epoch < 1:
            raise UserError("data.hop_s and data.windows_per_epoch must be whole numbers, 1 or more.")
        if view not in (None, *VIEWS):
            raise UserError(f"data.view is {view!r}. Choose from {', '.join(VIEWS)}.")
        if (scenes or background) and not is_sound_alone(self.kinds):
            raise UserError("data.scenes and data.background are for sound alone. Set them to null.")
        if scenes and variation:
            raise UserError("data.scenes takes the place of data.variation. Set one of them to null.")
        if not all(share is None or 0 < share < 1 for share in (added_share, breathless_share)):
            raise UserError("data.added_share and data.breathless_share must lie between 0 and 1.")
        self.preset, self.view = preset_named(preset, **(preset_changes or {})), view or EVIDENCE
        self.reference, self.reading = reference, Reading(**(reading or {}))
        self.variation, self.scenes = TraceAugmentation(**(variation or {})), scenes
        self.windows_per_epoch, self.hop_s = windows_per_epoch, hop_s
        self._usual_endings = AUDIO_SUFFIXES if is_sound_alone(self.kinds) else SIGNAL_SUFFIXES
        self.endings = list(endings or self._usual_endings)
        self.other_endings = [ending.lower() for ending in (*reference.endings, CORRECTIONS_ENDING)]
        self.added = [added] if isinstance(added, str) else list(added or ())
        self.added_simulator, self.background, self.background_source = (
            added_simulator,
            background,
            background_source,
        )
        self.added_share, self.breathless_share = added_share, breathless_share
        self._mapped: dict[Recording, TracedRecording] = ProcessCache()
        self._small: dict[Recording, TracedRecording] = ProcessCache()
        super().__init__(**common)

    def recordings(self) -> list[Recording]:
        found = find_recordings(self.root, self.endings, self.reference.endings)
        recordings = [
            self._with_companions(each)
            for each in found
            if not each.name.lower().endswith(tuple(self.other_endings))
        ]
        if not sum(len(self.load(recording).windows) for recording in track(recordings, "Reading")):
            raise UserError(
                f"No recording in {self.root} has a reference for a whole window of "
                f"{self.preset.window_s:g} s. Check data.reference and data.preset."
            )
        return recordings

    def extras(self) -> list[Recording]:
        for recording in track(list(self._extras), "Reading added recordings"):
            self.load(recording)
        return list(self._extras)

    def is_added(self, recording: Recording) -> bool:
        return (recording.name, recording.path) in self._added_files

    def is_simulated(self, recording: Recording) -> bool:
        """Whether `added_simulator` made it."""
        return self.is_added(recording) and origin_of(recording) == SIMULATED

    def with_breathing(self, recordings: Sequence[Recording]) -> list[Recording]:
        """Those of the data folder itself, on which the main scores are measured."""
        return [each for each in recordings if not self.is_added(each) and not self.load(each).breathless]

    def divide(self, splitter: Splitter) -> None:
        if is_sound_alone(self.kinds):
            findings = with_findings(AUDIO, self, classes=(), reading=self.reading, with_labels=False)
        else:
            findings = with_findings("signals", self, reading=self.reading)
        with findings:
            super().divide(splitter)
        _, added, breathless = self._by_role("train")
        for key, recordings in (("added_share", added), ("breathless_share", breathless)):
            if getattr(self, key) and not recordings:
                raise UserError(f"data.{key} is set, but training has no such recordings. Set it to null.")

    def spec(self) -> Spec:
        rates = np.concatenate([self.scored_windows(r)[:, 1] for r in self._by_role("train")[0]])
        parameters = {
            "kinds": self.kinds,
            "preset": asdict(self.preset),
            "other_endings": self.other_endings,
            "constant_rate_per_min": float(np.median(rates)),
            "view": self.view,
        }
        return Spec("rate", self.preset.sample_rate, list(self.kinds), parameters=parameters)

    def load(self, recording: Recording) -> TracedRecording:
        """A recording's traces, from the cache, and its reference."""
        if traced := self._small.get(recording) or self._mapped.get(recording):
            return traced
        traced = self._read(recording)
        kept, most = self._mapped, MAX_OPEN_FILES
        if traced.traces.nbytes <= SMALL_BYTES:
            kept, most, traced = self._small, MAX_IN_MEMORY, replace(traced, traces=traced.traces.copy())
        if len(kept) >= most:
            del kept[next(iter(kept))]
        kept[recording] = traced
        return traced

    def scored_windows(self, recording: Recording) -> np.ndarray:
        """Rows of centre_s and rate_per_min, `hop_s` apart unless the reference has windows of its own."""
        return self._reference_of(recording).windows(
            self.load(recording).spans, self.preset.window_s, self.hop_s
        )

    def reading_of(self, recording: Recording) -> Reading:
        return Reading() if self.is_added(recording) else self.reading

    def dataset(self, part: str, epoch: int) -> Dataset:
        # Validation is augmented too, alike in every epoch, because its few subjects cover few rates.
        count = self.windows_per_epoch if part == "train" else max(1, self.windows_per_epoch // 8)
        (own, added, breathless), seed = self._by_role(part), (self.seed, epoch, part == "train")
        return RateWindows(
            *(own, self.load, owners(self.kinds), self.preset, self.variation, count, seed),
            kinds=self.kinds,
            view=self.view,
            added=added,
            added_share=self.added_share or ADDED_SHARE,
            breathless=breathless,
            breathless_share=self.breathless_share or BREATHLESS_SHARE,
            scenes=self.scenes,
        )

    @cached_property
    def _extras(self) -> list[Recording]:
        found = find_added(self.added, self._usual_endings) + find_simulated(
            self.added_simulator, self._usual_endings
        )
        return [*map(self._with_companions, found), *find_sounds(self.background, self.background_source)]

    @cached_property
    def _added_files(self) -> set[tuple[str, Path]]:
        return {(recording.name, recording.path) for recording in self._extras}

    def _by_role(self, part: str) -> tuple[list[Recording], ...]:
        """Of those with a reference: the data folder's with breathing, the added with breathing, the rest."""
        own, added, breathless = (list[Recording]() for _ in range(3))
        for recording in self.split[part]:
            if len(self.scored_windows(recording)):
                role = added if self.is_added(recording) else own
                (breathless if self.load(recording).breathless else role).append(recording)
        if not own:
            raise UserError(f"No {part} recording in {self.root} has a reference. Remove those with none.")
        return own, added, breathless

    def _with_companions(self, recording: Recording) -> Recording:
        is_fused = AUDIO in self.kinds.values() and len(self.kinds) > 1
        files = [corrections_of(recording), partner_of(recording.path) if is_fused else None]
        return replace(
            recording, companions=(*recording.companions, *(f for f in files if f and f.is_file()))
        )

    def _reference_of(self, recording: Recording) -> Reference:
        return (AnyReference() if self.is_added(recording) else self.reference).for_one(recording)

    def _read(self, recording: Recording) -> TracedRecording:
        reading, reference, rate = (
            self.reading_of(recording),
            self._reference_of(recording),
            self.preset.sample_rate,
        )

        @cache
        def channels() -> dict[str, Channel]:
            return read_channels(recording.path, self.kinds, reading, one_of_many=True)

        source = [recording.path, *recording.companions, list(self.kinds.items()), reading, TRACES_VERSION]
        traces = cached_array("traces", [*source, rate], lambda: traces_of(channels(), self.kinds, rate))
        start_s, end_s = cached_array("traces", source, lambda: np.array(span_of(channels()), float))
        spans = np.array(
            cached_array(
                "references",
                [recording.files, recording.columns.get(RATE_COLUMN), reference, self.preset, reading],
                lambda: reference.spans(recording, self.preset, reading),
            )
        )
        spans[:, :2] = np.nan_to_num(spans[:, :2], neginf=start_s, posinf=end_s)
        windows = reference.windows(spans, self.preset.window_s, 1)
        if len(windows) and not ((windows[:, 0] >= start_s) & (windows[:, 0] <= end_s)).any():
            raise UserError(
                f"{recording.path} runs from {start_s:g} to {end_s:g} s, but its reference from "
                f"{spans[:, 0].min():g} to {spans[:, 1].max():g} s. Give both the same clock and unit."
            )
        return TracedRecording(np.asarray(traces), int(start_s), float(end_s), spans, windows)


def _checked_kinds(channels: Mapping[str, str | None]) -> dict[str, str]:
    kinds = {name: kind for name, kind in channels.items() if kind}
    if not kinds or not set(kinds.values()) <= set(TRACES):
        raise UserError(f"data.channels must give each channel one of the kinds {', '.join(TRACES)}.")
    if "beats" in kinds.values() and len(kinds) > 1:
        raise UserError("data.channels: a list of beats is a file of its own, so it must stand alone.")
    if any((name == AUDIO) != (kind == AUDIO) for name, kind in kinds.items()):
        raise UserError(f"data.channels: the one channel of the kind {AUDIO} must have the name {AUDIO}.")
    return kinds
