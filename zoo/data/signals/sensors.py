"""Sensor recordings for training: their channels, and their cached samples."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from statistics import mode
from typing import Any

import numpy as np

from zoo.data.cache import cached_array, cached_folder
from zoo.data.recordings import Recording, Roots
from zoo.data.signals.folder import find_sensor_recordings, track_of
from zoo.data.signals.signal import Signal
from zoo.errors import DataWarning, UserError, warn
from zoo.io.channels import Channel, Reading, find_name, pick
from zoo.io.files import read_json, write_json
from zoo.io.labels.files import Label
from zoo.io.names import plain_header
from zoo.io.sensors.groups import files_with, labels_in_columns, read_together
from zoo.progress import track
from zoo.runtime.inputs.sensors import SensorInput
from zoo.runtime.spec import Spec

# A model would learn the subject or the place in the session from these.
IS_NO_SIGNAL = re.compile(
    r"(subject|user|participant|animal|session|trial|device|row|sample)(id|no|number)?|id|index"
)
MAX_DEFAULT_HZ = 100.0  # movement, breathing and a pulse have little above half of this


class SensorFiles:
    """Reads each recording once, and keeps its channels and their resampled copies in the cache.

    `conf/data/_sensors.yaml` explains the arguments.
    """

    def __init__(
        self,
        channels: Sequence[str] | None = None,
        sample_rate: float | None = None,
        max_gap_s: float = 0.5,
        reading: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(channels, str) or (channels is not None and not channels):
            raise UserError("data.channels takes a list, as in 'data.channels=[acc_x,acc_y,acc_z]'.")
        if channels and len(set(map(plain_header, channels))) < len(channels):
            raise UserError(f"data.channels names a channel twice: {list(channels)}. Give each once.")
        if sample_rate is not None and not (isinstance(sample_rate, int | float) and sample_rate > 0):
            raise UserError(f"data.sample_rate is {sample_rate}. Give a number above 0, in Hz.")
        if not (isinstance(max_gap_s, int | float) and max_gap_s >= 0):
            raise UserError(f"data.max_gap_s is {max_gap_s}. Give 0 or more seconds.")
        self.names, self.sample_rate, self.max_gap_s = channels, sample_rate, max_gap_s
        self.reading = Reading(**(reading or {}))
        self.units: dict[str, str] = {}  # by channel, in place of the files' own
        self._folders: dict[Recording, Path] = {}

    def fill_in_from(self, parent: SensorInput) -> None:
        self.names, self.sample_rate = self.names or parent.channels, self.sample_rate or parent.sample_rate
        self.units = dict(zip(parent.channels, parent.units, strict=True))

    def find(self, root: Path | Roots) -> list[Recording]:
        return find_sensor_recordings(root)

    def channels(self, recording: Recording) -> dict[str, Channel]:
        """All that the recording has, as its files have them."""
        if recording not in self._folders:
            files = [recording.path, *recording.companions]
            sources = [[str(file) for file in files], files, asdict(self.reading)]
            self._folders[recording] = cached_folder("channels", sources, partial(self._write, recording))
            for message in read_json(self._folders[recording] / "channels.json")["warnings"]:
                warn(message)
        folder = self._folders[recording]

        def mapped(name: str) -> np.ndarray:
            return np.load(folder / name, mmap_mode="r")

        return {
            each["name"]: Channel(
                each["name"], mapped(each["times"]), mapped(each["values"]), each["rate"], each["unit"]
            )
            for each in read_json(folder / "channels.json")["channels"]
        }

    def _write(self, recording: Recording, folder: Path) -> None:
        with warnings.catch_warnings(record=True) as caught:  # kept, so that every run shows them
            warnings.simplefilter("always", DataWarning)
            channels = read_together(files_with(recording.path), self.reading)
        entries, clock, times_file = [], np.zeros(0), ""
        for number, (name, channel) in enumerate(channels.items()):
            if not np.array_equal(channel.times_s, clock):  # the columns of a table share their times
                np.save(folder / (times_file := f"times{number}.npy"), clock := channel.times_s)
            np.save(folder / f"values{number}.npy", channel.values)
            facts = {"name": name, "unit": channel.unit, "rate": channel.sample_rate}
            entries.append(facts | {"times": times_file, "values": f"values{number}.npy"})
        messages = [str(each.message) for each in caught if issubclass(each.category, DataWarning)]
        write_json(folder / "channels.json", {"channels": entries, "warnings": messages})

    def labels(self, recording: Recording) -> list[Label] | None:
        def write(folder: Path) -> None:
            labels = labels_in_columns(files_with(recording.path), self.reading)
            write_json(
                folder / "labels.json", labels and [(each.start_s, each.end_s, each.text) for each in labels]
            )

        sources = [recording.path, recording.companions, asdict(self.reading)]
        rows, in_file = (
            read_json(cached_folder("label_columns", sources, write) / "labels.json"),
            track_of(recording),
        )
        return in_file if rows is None else [*(in_file or ()), *(Label(*row) for row in rows)]

    def spec(self, task: str, recordings: Sequence[Recording], targets: Collection[str]) -> Spec:
        """Each channel gets the unit that most files state for it."""
        tables = [
            {name: (channel.unit, channel.sample_rate) for name, channel in self.channels(recording).items()}
            for recording in track(recordings, "Reading sensors")
        ]
        names = [*map(str, self.names or _shared_names(tables, targets, recordings[0].path))]
        if twice := [name for name in names if find_name(targets, name)]:
            raise UserError(
                f"{twice[0]} is a target, so it cannot be an input. Take it out of data.channels."
            )
        found = [[facts for table in tables if (facts := pick(table, name))] for name in names]
        stated = [mode([unit for unit, _ in own if unit] or [""]) for own in found]
        units = [self.units.get(name) or unit for name, unit in zip(names, stated, strict=True)]
        fastest_hz = max(np.median([rate for _, rate in own] or [1]) for own in found)
        rate = self.sample_rate or min(MAX_DEFAULT_HZ, float(f"{fastest_hz:.3g}"))
        sensors = SensorInput(names, units, rate, self.max_gap_s, self.reading)
        return Spec(task, rate, names, parameters=sensors.parameters())

    def signal(self, recording: Recording, spec: Spec) -> Signal:
        sensors = SensorInput.of(spec)
        channels = sensors.chosen(self.channels(recording), recording.path)
        sources = [self._folders[recording].name, repr(sensors)]
        samples = cached_array("signals", sources, lambda: sensors.grid(channels, recording.path)[1])
        start_s = max(float(channel.times_s[0]) for channel in channels.values())
        return Signal(np.asarray(samples), spec.sample_rate, start_s)


def _shared_names(tables: Sequence[Collection[str]], targets: Collection[str], first: Path) -> list[str]:
    every = dict.fromkeys(name for table in tables for name in table)
    every_input = [
        name
        for name in every
        if not find_name(targets, name) and not IS_NO_SIGNAL.fullmatch(plain_header(name))
    ]
    names = [n for n in tables[0] if n in every_input and all(find_name(table, n) for table in tables)]
    if not names:
        raise UserError(
            f"The recordings share no channel to read: {first} has {', '.join(tables[0])}. "
            "Name the files of one recording alike, as day1_acc.csv and day1_heart_rate.csv."
        )
    if others := [name for name in every if not find_name([*names, *targets], name)]:
        warn(
            f"{', '.join(others)} will not be read: not every recording has them, or they only number "
            "its rows or its subject. To choose the channels yourself, give data.channels."
        )
    return names
