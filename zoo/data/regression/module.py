"""The datamodule of the regression task."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import asdict, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from zoo.data.module import ZooData
from zoo.data.recordings import Recording, find_recordings
from zoo.data.regression.askew import Askew
from zoo.data.regression.prepared_sessions import Preparation, PreparedSession
from zoo.data.regression.windows import RawExamples, WindowExamples
from zoo.data.splits import Splitter
from zoo.data.survey.training import with_findings
from zoo.errors import UserError
from zoo.io.sensors.files import SIGNAL_SUFFIXES, Reading
from zoo.progress import track
from zoo.runtime.regression.windows import RAW, VIEWS, WindowInputs
from zoo.runtime.spec import Spec
from zoo.signals.regression.sensors import SPEED, channels_of
from zoo.signals.regression.session_files import blood_file_of, is_shared_blood, session_files
from zoo.signals.regression.speed import SpeedModel
from zoo.signals.regression.windows import Windowing

TARGET_SOURCES = ("curve", "column")


class SessionData(ZooData):
    """Sensor sessions, served as windows. `conf/data/_sessions.yaml` explains the options."""

    def __init__(
        self,
        *,
        sensors: Sequence[str],
        target: str,
        target_from: str,
        unit: str,
        view: str,
        sample_rate: float,
        window_s: float,
        overlap: float,
        smoothing_s: float,
        max_gap_s: float,
        max_slow_gap_s: float,
        steps: int,
        levels: Sequence[float] = (),
        hold_s: float = 6.0,
        exclude: Sequence[str] = (),
        shift: bool = False,
        tilt_deg: float = 0.0,
        reading: Mapping[str, Any] | None = None,
        readings: Mapping[str, Mapping[str, Any]] | None = None,
        **common: Any,
    ) -> None:
        if not isinstance(target, str):
            raise UserError("This recipe learns one data.target. For several, use experiment=sensor_values.")
        if view not in VIEWS:
            raise UserError(f"model.view is {view!r}. Choose from {', '.join(VIEWS)}.")
        if target_from not in TARGET_SOURCES:
            raise UserError(f"data.target_from is {target_from!r}. Choose {' or '.join(TARGET_SOURCES)}.")
        if steps < 1 or min(hold_s, tilt_deg, smoothing_s) < 0:
            raise UserError("data.steps must be 1 or more, and hold_s, tilt_deg and smoothing_s 0 or more.")
        self.channels = channels_of(sensors)
        self.windowing = Windowing(sample_rate, window_s, overlap, smoothing_s, max_gap_s, max_slow_gap_s)
        self.preparation = Preparation(
            self.channels,
            self.windowing,
            Reading(**(reading or {})),
            {part: Reading(**fields) for part, fields in (readings or {}).items()},
            target,
            from_curve=target_from == "curve",
        )
        super().__init__(**common)
        self.target = {"name": target, "unit": unit, "levels": list(levels), "hold_s": hold_s}
        self.view, self.steps, self.shift, self.tilt_deg = view, steps, shift, tilt_deg
        self.exclude = exclude
        self._sessions: dict[Recording, PreparedSession] = {}
        self._features: dict[Recording, pd.DataFrame] = {}
        self._askew: Askew | None = None

    def recordings(self) -> list[Recording]:
        by_first_file: dict[Path, Recording] = {}
        for recording in find_recordings(self.root, SIGNAL_SUFFIXES):
            if any(fnmatchcase(recording.name, each) for each in self.exclude) or is_shared_blood(
                recording.path
            ):
                continue
            files = [*session_files(recording.path).values(), blood_file_of(recording.path)]
            first, *others = dict.fromkeys(filter(None, files))
            name = recording.name.removesuffix(recording.path.name) + first.name
            by_first_file.setdefault(
                first, replace(recording, name=name, path=first, companions=tuple(others))
            )
        for recording in track(by_first_file.values(), "Reading sessions"):
            self.session(recording)
        return list(by_first_file.values())

    def session(self, recording: Recording) -> PreparedSession:
        if recording not in self._sessions:
            self._sessions[recording] = self.preparation(recording)
        session = self._sessions[recording]
        return self._askew(recording, session, self.channels) if self._askew else session

    def degraded(self, askew: Askew) -> Self:
        """The same data, with every session passed through `askew`."""
        twin = copy(self)
        twin._askew, twin._features = askew, {}
        return twin

    @cached_property
    def inputs(self) -> WindowInputs:
        """With a speed model, if any training session has a speed."""
        sessions = [self.session(recording) for recording in self.split.train]
        speed = SpeedModel.fit(
            pd.concat([session.features for session in sessions]),
            np.concatenate([session.windows.mean(SPEED) for session in sessions]),
        )
        return WindowInputs(self.channels, self.windowing, self.view, self.steps, speed)

    def features(self, recording: Recording) -> pd.DataFrame:
        if recording not in self._features:
            session = self.session(recording)
            self._features[recording] = self.inputs.with_speed(session.features, session.windows)
        return self._features[recording]

    def table(self, part: str) -> tuple[pd.DataFrame, np.ndarray]:
        """The features and targets of the usable windows, with each row's subject as its index."""
        tables, targets = [], []
        for recording in self.split[part]:
            session = self.session(recording)
            rows = self.features(recording)[session.usable]
            tables.append(rows.set_axis([recording.subject or recording.name] * len(rows)))
            targets.append(session.target[session.usable])
        return pd.concat(tables), np.concatenate(targets)

    def divide(self, splitter: Splitter) -> None:
        with with_findings("signals", self, reading=self.preparation.reading):
            super().divide(splitter)

    def spec(self) -> Spec:
        features, targets = self.table("train")
        if self.view == RAW:
            grids = (self.session(recording).grid for recording in self.split.train)
            names, blocks = self.channels, (grid[: len(self.channels)].T for grid in grids)
        else:
            names, blocks = list(features), (table for table in [features.to_numpy()])
        windowing = {key: value for key, value in asdict(self.windowing).items() if key != "sample_rate"}
        parameters = {
            "target": self.target | {"lowest": float(targets.min()), "highest": float(targets.max())},
            "windowing": windowing,
            "view": self.view,
            "steps": self.steps,
            "canter_stance": False,
            "normalisation": {"names": names} | _mean_and_sd(blocks),
            "speed": asdict(self.inputs.speed) if self.inputs.speed else None,
            "reading": asdict(self.preparation.reading),
            "readings": {part: asdict(reading) for part, reading in self.preparation.readings.items()},
        }
        return Spec("regression", self.windowing.sample_rate, self.channels, parameters=parameters)

    def dataset(self, part: str, epoch: int) -> WindowExamples:
        recordings = self.split[part]
        sessions = [self.session(recording) for recording in recordings]
        if self.view != RAW:
            return WindowExamples(
                sessions, [self.inputs.from_features(self.features(r).to_numpy()) for r in recordings]
            )
        changes = (self.shift, self.tilt_deg) if part == "train" else ()
        return RawExamples(sessions, self.channels, np.random.default_rng([self.seed, epoch]), *changes)


def _mean_and_sd(blocks: Iterable[np.ndarray]) -> dict[str, list[float]]:
    """Of each column, over the rows of all blocks and leaving out NaN. A constant column gets an sd of 1."""
    counts, sums, squares = np.sum(
        [
            [np.isfinite(block).sum(axis=0), np.nansum(block, axis=0), np.nansum(block**2, axis=0)]
            for block in (each.astype(float) for each in blocks)
        ],
        axis=0,
    )
    mean = sums / counts.clip(1)
    sd = np.sqrt((squares / counts.clip(1) - mean**2).clip(0))
    return {"mean": mean.tolist(), "sd": np.where(sd > 1e-6 * (1 + np.abs(mean)), sd, 1.0).tolist()}
