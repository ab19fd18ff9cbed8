"""Which sensor files make up one recording, as `day1_acc.csv` and `day1_heart_rate.csv` do.

Files in one folder belong together if their names differ only in a last part, and they hold different
things: the parts name sensors, or the files' headers share no column but the time.
"""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading
from zoo.io.document import Document
from zoo.io.files import STRAY_BEGINNINGS, format_of, stem_of
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import Label, holds_labels
from zoo.io.names import plain_header
from zoo.io.sensors.files import SIGNAL_SUFFIXES, read_signals
from zoo.io.sensors.label_column import find_label_column, has_column, read_label_column
from zoo.io.tables.times import DAY_S

SENSOR_NAME = (
    r"acc|accel|accelerometer|gyr|gyro|gyroscope|mag|magnetometer|imu|hr|heart[ _-]?rate|ecg|ppg|bvp|eda|emg"
    r"|temp|temperature|baro|barometer|pressure|gps|speed|belt|resp|sacrum|limb"
)
_WITH_SENSOR = re.compile(rf"(?:(?P<prefix>.*?)[ _.-]+)?(?P<part>{SENSOR_NAME})")
_WITH_ANY_PART = re.compile(r"(?:(?P<prefix>.*)[ _.-])?(?P<part>[^ _.-]*)")
_TIME_OR_LABEL = re.compile(r"t|.*(time|stamp|date|sec|elapsed|epoch|index|sample|label|unnamed|subject).*")
PREDICTED_TABLES = ("events", "classes", "values", "rate")
MOST_FILES = 16  # with one prefix. More are a series of recordings.


def files_with(path: Path) -> list[Path]:
    """The files of the recording that `path` belongs to. The first stands for the recording."""
    groups = _groups_in(path.parent, path.parent.stat().st_mtime_ns)
    return [path.with_name(name) for name in groups.get(path.name, [path.name])]


def recordings_among(paths: Iterable[Path]) -> list[Path]:
    """The first file of each recording. Label files and the folder's index are no recordings."""
    return list(dict.fromkeys(files_with(path)[0] for path in paths if holds_signals(path)))


def holds_signals(path: Path) -> bool:
    """Not so the folder's index, a label file, or a bare list of times."""
    with suppress(UserError, OSError):  # its error is told when it is read
        return path.name.lower() != INDEX_FILE and not holds_labels(path) and not _lists_times(path)
    return True


def _lists_times(path: Path) -> bool:
    rows = Document(path).rows if format_of(path) in (".csv", ".tsv") else []
    return bool(rows) and [plain_header(cell) for cell in rows[0].filled] in (["time"], ["times"])


def shared_stem(files: list[Path]) -> str:
    """What the names of a recording's files have in common, which is also the name of its label file."""
    stems = [stem_of(file) for file in files]
    return stems[0] if len(files) == 1 else stems[0][: len(_prefix_of(files))]


def read_together(files: list[Path], reading: Reading) -> dict[str, Channel]:
    """The channels of all files, on the first one's clock.

    A column keeps its name. One that several files have gets its file's part in front, as in `gyro_x`.
    """
    tables, errors = {}, []
    for file in files:
        try:
            column = find_label_column(file, reading)
            tables[file] = read_signals(file, replace(reading, label_column=column))
        except UserError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    for reason in errors:
        warn(f"A file of the recording {files[0]} was left out: {reason}")
    names = [plain_header(name) for table in tables.values() for name in table]
    channels, clock_s = {}, _clock_of(next(iter(tables.values())))
    for file, table in tables.items():
        part = stem_of(file)[len(shared_stem(files)) :].strip(" _.-")
        shift_s = _apart_s(_clock_of(table), clock_s, file)
        for name, channel in table.items():
            name = f"{part}_{name}" if part and names.count(plain_header(name)) > 1 else name
            channels[name] = replace(channel, name=name, times_s=channel.times_s + shift_s)
    return channels


def labels_in_columns(files: list[Path], reading: Reading) -> list[Label] | None:
    """Those in the files' label columns, on the first file's clock. None if no file has such a column."""
    found = None
    for file in files:
        column = find_label_column(file, reading)
        if column is None or not has_column(file, column, reading):
            continue
        shift_s = 0.0
        if file != files[0]:
            clocks_s = [_clock_of(read_signals(each, reading)) for each in (file, files[0])]
            shift_s = _apart_s(clocks_s[0], clocks_s[1], file)
        labels = read_label_column(file, column, reading)
        found = [*(found or ()), *(Label(e.start_s + shift_s, e.end_s + shift_s, e.text) for e in labels)]
    return found


def _clock_of(table: Mapping[str, Channel]) -> float | None:
    return next(iter(table.values())).clock_s


def _apart_s(clock_s: float | None, first_s: float | None, file: Path) -> float:
    if clock_s is None or first_s is None:
        if clock_s != first_s:
            warn(f"{file}: only some files of its recording have clock times, so all start together.")
        return 0.0
    if min(clock_s, first_s) < DAY_S:  # a time of day, with no date
        return (clock_s - first_s + DAY_S / 2) % DAY_S - DAY_S / 2
    return clock_s - first_s


def _split(stem: str) -> tuple[str, bool]:
    """The prefix, and whether the rest names a sensor."""
    sensor = _WITH_SENSOR.fullmatch(stem.lower())
    parts = sensor or _WITH_ANY_PART.fullmatch(stem.lower())
    return (parts and parts["prefix"]) or "", bool(sensor)


def _prefix_of(files: list[Path]) -> str:
    return _split(stem_of(files[-1]))[0]


@lru_cache(maxsize=64)
def _groups_in(folder: Path, modified_ns: int) -> dict[str, list[str]]:
    """By each file's name, the names of its recording's files, where those are several."""
    names = [name for name in sorted(os.listdir(folder)) if not name.startswith(STRAY_BEGINNINGS)]  # noqa: PTH208
    listed = set(names)
    paths = [folder / name for name in names if name.lower().endswith(SIGNAL_SUFFIXES)]
    paths = [path for path in paths if not _is_prediction(path.name, listed)]
    by_prefix: dict[str, list[Path]] = {}
    for path in paths:
        by_prefix.setdefault(_split(stem_of(path))[0], []).append(path)
    wholes, groups = {stem_of(path).lower(): path for path in paths}, dict[str, list[str]]()
    for prefix, members in by_prefix.items():
        members = [*filter(None, [wholes.get(prefix)]), *members]
        if 1 < len(members) <= MOST_FILES and _hold_different_things(
            own := [*filter(holds_signals, members)]
        ):
            groups |= {path.name: [each.name for each in own] for path in own}
    return groups


def _is_prediction(name: str, listed: Collection[str]) -> bool:
    """`day1.values.csv` beside `day1.csv` is a model's result, and no further sensor."""
    stem, _, table = name.removesuffix(".csv").rpartition(".")
    is_summed_up = f"{stem}.summary.json" in listed and not re.fullmatch(SENSOR_NAME, table.lower())
    return name.endswith(".csv") and bool(stem) and (table in PREDICTED_TABLES or is_summed_up)


def _hold_different_things(files: list[Path]) -> bool:
    if len({stem_of(file).lower() for file in files}) < len(files):
        return False  # one recording in two formats
    if all(_split(stem_of(file))[1] for file in files):
        return True
    if len(headers := [each for each in map(_header_of, files) if each is not None]) < len(files):
        has_whole = bool(files) and stem_of(files[0]).lower() == _prefix_of(files)
        return has_whole and len({format_of(file) for file in files}) == len(files)
    return sum(map(len, headers)) == len(set().union(*headers))


def _header_of(path: Path) -> set[str] | None:
    """The names in a plain table's first row, without those of times and labels. None if it has no names."""
    if format_of(path) in (".csv", ".tsv"):
        with suppress(UserError, OSError, IndexError):
            names = set(map(plain_header, Document(path).rows[0].filled))
            if all(name[:1].isalpha() for name in names):
                return {name for name in names if not _TIME_OR_LABEL.fullmatch(name)}
    return None
