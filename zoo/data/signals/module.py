"""The datamodule for windows of audio or of any sensor channels. Each task adds its targets."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from zoo.data.cache import ProcessCache
from zoo.data.intervals import Intervals
from zoo.data.module import ZooData
from zoo.data.partial_labels import ignored_names, scored_intervals, warn_of_unused
from zoo.data.recordings import Recording
from zoo.data.signals.audio import AudioFiles
from zoo.data.signals.augment import SignalAugmentation
from zoo.data.signals.normalisation import normalisation_of
from zoo.data.signals.sensors import SensorFiles
from zoo.data.signals.signal import Signal, SignalFiles
from zoo.data.signals.windows import Example, Windows
from zoo.data.splits import Splitter
from zoo.errors import UserError, warn
from zoo.io.labels.files import Label
from zoo.progress import track
from zoo.runtime.inputs.sensors import SensorInput
from zoo.runtime.spec import Spec
from zoo.runtime.window_predictor import framing_of, has_signal
from zoo.runtime.windows import Framing

FILES: dict[str, Callable[..., SignalFiles]] = {"sensors": SensorFiles, "audio": AudioFiles}
FILE_OPTIONS = ("sample_rate", "channels", "max_gap_s", "reading", "channel")
MAX_OPEN_FILES = 200  # each memory-mapped recording holds a file descriptor
MAX_SAMPLED_WINDOWS = 512  # for the normalisation, and for the validation after each epoch
MIN_WINDOW_SAMPLES = 4


class SignalData(ZooData):
    """`conf/data/_windows.yaml` explains the options."""

    task: ClassVar[str]
    how_to_label: ClassVar[str]  # the remedy for recordings without labels
    target_names: Sequence[str] = ()  # channels that must not be inputs

    def __init__(
        self,
        *,
        kind: str,
        window_s: float | None,
        overlap: float = 0.5,
        windows_per_epoch: int = 2048,
        balance: float = 0.0,
        augment: Mapping[str, SignalAugmentation | None] | None = None,
        ignore: Sequence[str] = (),
        **common: Any,
    ) -> None:
        if kind not in FILES:
            raise UserError(f"data.kind is {kind!r}. Choose {' or '.join(FILES)}.")
        if not (0 <= overlap < 1 and 0 <= balance <= 1):
            raise UserError("data.overlap must be from 0 to below 1, and data.balance from 0 to 1.")
        if not isinstance(windows_per_epoch, int) or windows_per_epoch < 2:
            raise UserError(f"data.windows_per_epoch is {windows_per_epoch}. Give a whole number from 2.")
        self.augmentations = [step for step in (augment or {}).values() if step]
        if not all(isinstance(step, SignalAugmentation) for step in self.augmentations):
            raise UserError(
                "This augment= is for other recipes. Choose wearable, wearable_rates, sounds or none."
            )
        self.files = FILES[kind](**{key: common.pop(key) for key in FILE_OPTIONS if key in common})
        super().__init__(**common)
        self.window_s, self.overlap, self.ignored = window_s, overlap, ignored_names(ignore)
        self.windows_per_epoch, self.balance = windows_per_epoch, balance
        self._open: dict[Recording, Signal] = ProcessCache()
        self._labels: dict[Recording, list[Label] | None] = {}
        self._scored: dict[Recording, Intervals] = {}
        self._tiles: dict[str, Windows] = {}
        self._degrade: Callable[[Recording, Signal, Sequence[str]], Signal] | None = None

    # What a task adds

    @abstractmethod
    def is_labelled(self, recording: Recording) -> bool: ...

    @abstractmethod
    def targets(self, recording: Recording, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
        """[windows, classes or values] for windows of a recording. NaN marks what is not known."""

    def strata(self, targets: np.ndarray) -> np.ndarray:
        """For each window, the number of the group within which `balance` counts it."""
        return np.zeros(len(targets), int)

    # The recordings

    @cached_property
    def _found(self) -> list[Recording]:
        return self.files.find(self.root)

    @cached_property
    def _labelled(self) -> list[Recording]:
        labelled = [each for each in track(self._found, "Reading labels") if self.is_labelled(each)]
        if not labelled:
            raise UserError(f"No recording in {self.root} is labelled. {self.how_to_label}")
        if others := sorted({each.path for each in self._found} - {each.path for each in labelled}):
            warn(
                f"{len(others)} recordings, such as {others[0]}, have no labels and are left out. "
                + self.how_to_label
            )
        if self.ignored:
            warn_of_unused(self.ignored, (label for each in labelled for label in self.labels(each) or ()))
        return labelled

    def recordings(self) -> list[Recording]:
        return self._labelled

    def labels(self, recording: Recording) -> list[Label] | None:
        """As its files have them. None if it has no label file and no label column."""
        if recording not in self._labels:
            self._labels[recording] = self.files.labels(recording)
        return self._labels[recording]

    def signal(self, recording: Recording) -> Signal:
        if recording not in self._open:
            if len(self._open) >= MAX_OPEN_FILES:
                del self._open[next(iter(self._open))]
            signal, degrade = self.files.signal(recording, self.input_spec), self._degrade
            self._open[recording] = (
                degrade(recording, signal, self.input_spec.channels) if degrade else signal
            )
        return self._open[recording]

    def scored(self, recording: Recording) -> Intervals:
        """The time that counts, in training and in scores."""
        if recording not in self._scored:
            signal, labels = self.signal(recording), self.ignored and self.labels(recording)
            self._scored[recording] = scored_intervals(
                recording, signal.start_s, signal.end_s, labels or [], self.ignored
            )
        return self._scored[recording]

    def predict_options(self) -> dict[str, Any]:
        """Those with which a predictor reads a file as this datamodule does."""
        return {"channel": self.files.channel} if isinstance(self.files, AudioFiles) else {}

    def degraded(self, degrade: Callable[[Recording, Signal, Sequence[str]], Signal]) -> Self:
        """The same data, with every recording passed through `degrade`."""
        twin = copy(self)
        twin._degrade, twin._open = degrade, ProcessCache()
        return twin

    # What a model is built for

    @cached_property
    def input_spec(self) -> Spec:
        return self.files.spec(self.task, self.recordings(), self.target_names)

    @cached_property
    def framing(self) -> Framing:
        window_s, rate = (
            self.usual_window_s() if self.window_s is None else self.window_s,
            self.input_spec.sample_rate,
        )
        if not isinstance(window_s, int | float) or window_s * rate < MIN_WINDOW_SAMPLES:
            raise UserError(
                f"data.window_s is {window_s}, but at {rate:g} Hz a window needs "
                f"{MIN_WINDOW_SAMPLES / rate:g} s or more. Lengthen it."
            )
        window = round(window_s * rate)
        hop = max(1, round(window * (1 - self.overlap)))
        return framing_of(self.input_spec.using("", window=window, hop=hop))

    def usual_window_s(self) -> float | None:
        """The value of `data.window_s=null`, where a task has one."""
        return None

    def read_for(self, spec: Spec) -> None:
        self.input_spec, self.framing = spec, framing_of(spec)

    def fill_in_from(self, parent: Spec) -> None:
        """For fine-tuning: what the config leaves to the files is taken from the parent model instead."""
        if isinstance(self.files, SensorFiles) and "sensors" in parent.parameters:
            self.files.fill_in_from(SensorInput.of(parent))
            self.window_s = self.window_s or parent.parameters["window"] / parent.sample_rate

    def divide(self, splitter: Splitter) -> None:
        super().divide(splitter)
        self._tiles = {}
        for recording in track(self.recordings(), "Preparing recordings"):
            self.scored(recording)  # so that a faulty test recording is told before the training

    def spec(self) -> Spec:
        parameters: dict[str, Any] = {"window": self.framing.length, "hop": self.framing.hop}
        if "sensors" in self.input_spec.parameters:
            parameters["normalisation"] = normalisation_of(self.sample_of("train"))
        self.tiles("val")
        return self.input_spec.using("windows", **parameters)

    # Windows

    def dataset(self, part: str, epoch: int) -> Windows:
        """Training windows are drawn at random places. The others are a fixed sample of a device's."""
        if part != "train":
            return self.sample_of(part)
        tiles, rng = self.tiles(part), np.random.default_rng([self.seed, epoch])
        strata = self.strata(tiles.targets)
        weights = np.bincount(strata)[strata].astype(float) ** -self.balance
        drawn = rng.choice(len(tiles), self.windows_per_epoch, p=weights / weights.sum())
        places, targets = tiles.places[drawn], tiles.targets[drawn]
        for number in np.unique(places[:, 0]):
            rows, recording = np.flatnonzero(places[:, 0] == number), tiles.recordings[number]
            last = max(0, self.signal(recording).samples.shape[1] - self.framing.length)
            starts = (
                places[rows, 1] + rng.integers(-self.framing.hop, self.framing.hop + 1, len(rows))
            ).clip(0, last)
            moved = self.targets_at(recording, starts)
            known = ~np.isnan(moved).all(axis=1)
            places[rows[known], 1], targets[rows[known]] = starts[known], moved[known]
        return Windows(tiles.recordings, places, targets, self.example, (self.seed, epoch))

    def tiles(self, part: str) -> Windows:
        """The windows that a device would cut from a part of the split, where they have a target."""
        if part not in self._tiles:
            places, targets = [], []
            for number, recording in enumerate(self.split[part]):
                starts = self.starts(recording)
                own = self.targets_at(recording, starts)
                known = np.flatnonzero(~np.isnan(own).all(axis=1))
                known = known[[bool(has_signal(self.cut(recording, start))) for start in starts[known]]]
                places.append(np.column_stack([np.full(len(known), number), starts[known]]))
                targets.append(own[known])
            if not sum(map(len, places)):
                raise UserError(
                    f"No window of the {part} recordings is labelled for half its length and has signal. "
                    "Shorten data.window_s, or check that the labels' times are in seconds."
                )
            self._tiles[part] = Windows(
                self.split[part], np.concatenate(places), np.concatenate(targets), self.example
            )
        return self._tiles[part]

    def sample_of(self, part: str) -> Windows:
        tiles = self.tiles(part)
        kept = np.random.default_rng(0).permutation(len(tiles))[:MAX_SAMPLED_WINDOWS]
        return replace(tiles, places=tiles.places[kept], targets=tiles.targets[kept])

    def starts(self, recording: Recording) -> np.ndarray:
        """The first sample of each window that a device would cut."""
        return np.arange(self.framing.count(self.signal(recording).samples.shape[1])) * self.framing.hop

    def targets_at(self, recording: Recording, starts: np.ndarray) -> np.ndarray:
        """For the windows that begin at these samples."""
        signal = self.signal(recording)
        starts_s = signal.start_s + starts / signal.sample_rate
        ends_s = np.minimum(starts_s + self.framing.length / signal.sample_rate, signal.end_s)
        return self.targets(recording, starts_s, ends_s).astype(np.float32)

    def cut(self, recording: Recording, start: int) -> np.ndarray:
        samples = self.signal(recording).samples[:, start : start + self.framing.length]
        missing = self.framing.length - samples.shape[1]
        return self.framing.padded(samples, 2, missing) if missing else samples

    def example(self, recording: Recording, start: int, target: np.ndarray, rng: Generator | None) -> Example:
        """With an `rng`, the window is augmented."""
        return self.augmented(self.cut(recording, start), rng), target

    def augmented(self, samples: np.ndarray, rng: Generator | None) -> np.ndarray:
        for step in self.augmentations:
            samples = step(samples, self.input_spec.channels, rng)
        return np.array(samples, np.float32)
