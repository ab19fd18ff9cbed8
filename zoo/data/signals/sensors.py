"""A folder of sensor recordings for training: which they are, their channels, and their cached samples."""

import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from zoo.data.cache import cached_array, cached_folder
from zoo.data.companions import Pairing
from zoo.data.recordings import Recording, Roots, find_recordings
from zoo.errors import DataWarning, UserError, warn
from zoo.io.channels import Channel, Reading, find_name, pick
from zoo.io.files import read_json, write_json
from zoo.io.labels.files import LABEL_SUFFIXES
from zoo.io.names import plain_header
from zoo.io.sensors.files import SIGNAL_SUFFIXES
from zoo.io.sensors.groups import files_with, holds_signals, read_together, shared_stem
from zoo.progress import track
from zoo.runtime.inputs.sensors import SensorInput

LABEL_ENDINGS = (*LABEL_SUFFIXES, ".labels.csv")
OPEN_SIGNALS = 200  # each mapped file holds a file descriptor


@dataclass(frozen=True)
class Signal:
    """A recording as a model reads it: float32 [channels, samples], mapped from the cache. NaN is a gap."""

    samples: np.ndarray
    start_s: float = 0.0


def find_sensor_recordings(root: Path | Roots, **options: Any) -> list[Recording]:
    """One for each group of files that belong together, with its label file if it has one."""
    found: dict[Path, Recording] = {}
    for recording in find_recordings(root, SIGNAL_SUFFIXES, with_spans=True, **options):
        if not recording.columns and not holds_signals(recording.path):
            continue
        first, *others = files = files_with(recording.path)
        pairing = _pairing(recording.path.parent, recording.path.parent.stat().st_mtime_ns)
        named = [first.with_name(f"{shared_stem(files) or 'labels'}.hea"), *files]
        tracks = (pairing.labels_of(file) for file in named)
        labels = recording.labels or next((t for t in tracks if t and t not in files), None)
        name = recording.name.removesuffix(recording.path.name) + first.name
        companions = (*others, *pairing.companions_of(first))
        found.setdefault(
            first, replace(recording, name=name, path=first, labels=labels, companions=companions)
        )
    if not found:
        raise UserError(f"{root} holds labels, but no sensor files. Check data.root.")
    return list(found.values())


@lru_cache(maxsize=8)
def _pairing(folder: Path, modified_ns: int) -> Pairing:
    return Pairing(folder, SIGNAL_SUFFIXES, LABEL_ENDINGS)


class SensorFiles:
    """Reads each recording once, and keeps its channels and their resampled copies in the cache."""

    def __init__(self, reading: Mapping[str, Any] | None = None) -> None:
        self.reading = Reading(**(reading or {}))
        self._folders: dict[Recording, Path] = {}
        self._signals: dict[tuple[Recording, str], Signal] = {}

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

    def shared_input(
        self,
        recordings: Sequence[Recording],
        names: Sequence[str] | None,
        without: Collection[str],
        max_gap_s: float,
    ) -> SensorInput:
        """The named channels, or those that all recordings share, at the rate of the fastest.

        The channels in `without` are targets. Each channel gets the unit that most files state for it.
        """
        tables = [
            {name: (channel.unit, channel.sample_rate) for name, channel in self.channels(recording).items()}
            for recording in track(recordings, "Reading sensors")
        ]
        barred = set(map(plain_header, without))
        if isinstance(names, str) or (names is not None and not names):
            raise UserError("data.channels takes a list, as in 'data.channels=[acc_x,acc_y,acc_z]'.")
        if twice := [name for name in names or () if plain_header(name) in barred]:
            raise UserError(
                f"{twice[0]} is a target, so it cannot be an input. Take it out of data.channels."
            )
        if names is None:
            every = [n for n in dict.fromkeys(n for t in tables for n in t) if plain_header(n) not in barred]
            names = [n for n in tables[0] if n in every and all(find_name(table, n) for table in tables)]
            if not names:
                raise UserError(
                    f"The recordings share no channel: {recordings[0].path} has {', '.join(tables[0])}. "
                    "Name the files of one recording alike, as day1_acc.csv and day1_heart_rate.csv."
                )
            if partly := [name for name in every if not find_name(names, name)]:
                warn(f"Not every recording has {', '.join(partly)}, so these channels are not used.")
        found = [[facts for table in tables if (facts := pick(table, name))] for name in map(str, names)]
        units = [Counter(unit for unit, _ in own if unit).most_common(1) for own in found]
        rate = max(np.median([rate for _, rate in own] or [0]) for own in found)
        return SensorInput(
            list(map(str, names)), [u[0][0] if u else "" for u in units], float(rate), max_gap_s, self.reading
        )

    def signal(self, recording: Recording, sensors: SensorInput) -> Signal:
        key = (recording, repr(sensors))
        if key not in self._signals:
            if len(self._signals) >= OPEN_SIGNALS:
                del self._signals[next(iter(self._signals))]
            channels = sensors.chosen(self.channels(recording), recording.path)
            sources = [self._folders[recording].name, key[1]]
            samples = cached_array("signals", sources, lambda: sensors.grid(channels, recording.path)[1])
            start_s = max(float(channel.times_s[0]) for channel in channels.values())
            self._signals[key] = Signal(np.asarray(samples), start_s)
        return self._signals[key]
