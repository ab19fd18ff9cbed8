"""A session made ready for training: resampled once, and kept in the cache with its features."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.cache import cached_folder
from zoo.data.recordings import Recording
from zoo.data.regression.blood import read_blood
from zoo.errors import DataWarning, UserError, warn
from zoo.io.files import read_json, write_json
from zoo.io.index import INDEX_FILE
from zoo.io.sensors.files import Reading
from zoo.signals.regression.lactate_curve import LactateCurve
from zoo.signals.regression.sensors import HEART_RATE, SPEED
from zoo.signals.regression.session_files import BLOOD, blood_file_of
from zoo.signals.regression.sessions import read_session, reading_for
from zoo.signals.regression.window_features import window_features
from zoo.signals.regression.windows import Windowing, Windows, shared_span

OPEN_GRIDS = 200  # each mapped grid holds a file descriptor
FEATURES_VERSION = 2  # raised when the same file gives other features, which the cache must not serve


@dataclass(frozen=True)
class PreparedSession:
    grid_file: Path
    rows: list[str]
    start_s: float
    windowing: Windowing
    features: pd.DataFrame  # without speed, which depends on the training subjects
    target: np.ndarray  # per window; NaN where it is unknown
    usable: np.ndarray  # whether a window has both its inputs and its target
    blood: pd.DataFrame | None = None
    curve: LactateCurve | None = None
    changed_grid: np.ndarray | None = None  # in place of the file's

    @property
    def grid(self) -> np.ndarray:
        return _mapped(self.grid_file) if self.changed_grid is None else self.changed_grid

    @property
    def windows(self) -> Windows:
        return self.windowing.cut(self.grid, self.rows, self.start_s)


@dataclass(frozen=True)
class Preparation:
    """The target is the session's lactate curve, or else a column of `recordings.csv` or of the session."""

    channels: Sequence[str]
    windowing: Windowing
    reading: Reading
    readings: Mapping[str, Reading]
    target: str
    from_curve: bool

    def __call__(self, recording: Recording) -> PreparedSession:
        constant = None if self.from_curve else self._constant_target(recording)
        source = HEART_RATE if self.from_curve else self.target if constant is None else None
        sources = [asdict(self), source, str(recording.path), recording.files, FEATURES_VERSION]
        sources += [recording.subject, dict(recording.columns)]  # they pick the rows of a shared blood table
        folder = cached_folder("sessions", sources, partial(self._write, recording, source))
        facts = read_json(folder / "facts.json")
        for message in facts["warnings"]:
            warn(message)
        windows = self.windowing.cut(_mapped(folder / "grid.npy"), facts["rows"], facts["start_s"])
        curve = LactateCurve(**facts["curve"]) if self.from_curve else None
        target = windows.mean(source) if source else np.full(len(windows), constant)
        target = curve(target) if curve else target
        usable = windows.complete(self.channels) & np.isfinite(target)
        if not usable.any():
            raise UserError(
                f"{recording.path}: no window has both all its channels and a target. "
                "Check its clocks, or allow longer gaps with data.max_gap_s and data.max_slow_gap_s."
            )
        return PreparedSession(
            folder / "grid.npy",
            facts["rows"],
            facts["start_s"],
            self.windowing,
            pd.DataFrame(np.load(folder / "features.npy"), columns=facts["features"]),
            target,
            usable,
            pd.DataFrame(np.load(folder / "blood.npy")) if curve else None,
            curve,
        )

    def _constant_target(self, recording: Recording) -> float | None:
        if not (cell := recording.columns.get(self.target.lower())):
            return None
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            raise UserError(
                f"{INDEX_FILE}: the {self.target} of {recording.name} is {cell!r}. Write a number."
            ) from None

    def _write(self, recording: Recording, source: str | None, folder: Path) -> None:
        path, needed = recording.path, [*self.channels, *([source] if source else [])]
        rows, facts = list(dict.fromkeys([*needed, HEART_RATE, SPEED])), {}
        with warnings.catch_warnings(record=True) as caught:  # kept, so that every run shows them
            warnings.simplefilter("always", DataWarning)
            session = read_session(path, needed, self.reading, self.readings)
            start_s, count = shared_span(session.channels, self.channels, self.windowing, path)
            if self.from_curve:
                if not (blood_file := blood_file_of(path) or recording.labels):
                    raise UserError(
                        f"The session of {path} has no blood samples. Put its *_blood.csv beside it, "
                        "or train on a measured column with data.target_from=column."
                    )
                blood = read_blood(
                    blood_file, session, reading_for(BLOOD, self.reading, self.readings), recording
                )
                steps = blood[blood.step].dropna()
                facts["curve"] = asdict(
                    LactateCurve.fit(steps.heart_rate_bpm, steps.lactate_mmol_l, blood_file)
                )
                np.save(folder / "blood.npy", blood.to_records(index=False))
        grid = self.windowing.grid(session.channels, rows, start_s, count)
        windows = self.windowing.cut(grid, rows, start_s)
        features = window_features(windows, self.channels, self.windowing.sample_rate)
        np.save(folder / "grid.npy", grid)
        np.save(folder / "features.npy", features.to_numpy())
        messages = [str(each.message) for each in caught if issubclass(each.category, DataWarning)]
        write_json(
            folder / "facts.json",
            facts | {"rows": rows, "start_s": start_s, "features": list(features), "warnings": messages},
        )


@lru_cache(maxsize=OPEN_GRIDS)
def _mapped(path: Path) -> np.ndarray:
    return np.asarray(np.load(path, mmap_mode="r"))
