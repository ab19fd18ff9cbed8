"""Reading a session: its channels in the models' units, on one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from zoo.errors import UserError, warn
from zoo.io.channels import find_name
from zoo.io.sensors.files import Channel, Reading, check_columns, note_unused_units, pick, read_signals
from zoo.io.tables.files import number_column, read_table
from zoo.io.tables.times import DAY_S
from zoo.signals.regression.sensors import HEART_RATE, IMUS, SPEED, UNITS, imu_of
from zoo.signals.regression.session_files import BLOOD, CLOCKS, SIGNAL_PARTS, WHOLE, session_files

SLOWEST_IMU_HZ = 10
CLIPPED_SAMPLES = 10  # this many repeats of an extreme value are no chance


@dataclass(frozen=True)
class Clock:
    """A session's time, which is that of its first file."""

    start_s: float | None  # the clock time at which that file starts, if it has one
    offsets_s: Mapping[str, float]  # added to the times of a part

    def shift_s(self, part: str, clock_s: float | None) -> float:
        """What turns a part's own times into the session's."""
        apart_s = 0.0
        if clock_s is not None and self.start_s is not None:
            apart_s = clock_s - self.start_s
            if min(clock_s, self.start_s) < DAY_S:  # a time of day, with no date
                apart_s = (apart_s + DAY_S / 2) % DAY_S - DAY_S / 2
        return apart_s + self.offsets_s.get(part, 0.0)


@dataclass(frozen=True)
class Session:
    channels: dict[str, Channel]
    clock: Clock


def read_session(
    path: Path,
    needed: Sequence[str],
    reading: Reading,
    readings: Mapping[str, Reading] | None = None,
    insisted: Reading | None = None,
) -> Session:
    """The `needed` channels, and heart rate and speed if they are there.

    `readings` replaces `reading` for single parts. The columns that `insisted` names must be there.
    """
    files = session_files(path)
    tables = {
        part: read_signals(file, reading_for(part, reading, readings or {}))
        for part, file in files.items()
        if part in SIGNAL_PARTS
    }
    if insisted:
        every = [channel for table in tables.values() for channel in table.values()]
        check_columns(insisted.columns, every, f"The session of {path}")
        note_unused_units(insisted, every, f"The session of {path}")
    clocks = {part: next((c.clock_s for c in table.values()), None) for part, table in tables.items()}
    clock = Clock(next(iter(clocks.values())), _read_offsets(files.get(CLOCKS)))
    for part, clock_s in clocks.items():
        if (clock_s is None) != (clock.start_s is None) and part not in clock.offsets_s:
            message = (
                f"Of {files[part]} and {files[next(iter(tables))].name} only one has clock times, so they "
                "are taken to start together. State the offset in the session's clocks.csv."
            )
            warn(message)

    channels = {}
    for name in dict.fromkeys([*needed, HEART_RATE, SPEED]):
        if found := _find(tables, name):
            part, channel = found
            channel = _converted(channel, name, files[part])
            channels[name] = replace(channel, times_s=channel.times_s + clock.shift_s(part, channel.clock_s))
        elif name in needed:
            present = ", ".join(column for table in tables.values() for column in table)
            raise UserError(
                f"The session of {path} has no channel {name}; it has {present}. Add the sensor's file "
                f"(*_{imu_of(name) or name}.csv), or name its column with data.reading.columns or --column."
            )
    return Session(channels, clock)


def reading_for(part: str, reading: Reading, readings: Mapping[str, Reading]) -> Reading:
    if part in readings:
        return readings[part]
    # Other devices wrote the other parts, so what is declared about the IMUs' timing does not hold for them.
    return reading if part in (WHOLE, *IMUS) else replace(reading, sample_rate=None, time_column=None)


def _find(tables: Mapping[str, Mapping[str, Channel]], name: str) -> tuple[str, Channel] | None:
    """A sensor's own file comes first, and there a column may leave out the sensor's name."""
    own_part = imu_of(name) or name
    short = "hr" if name == HEART_RATE else name.removeprefix(f"{own_part}_")
    for part in sorted(tables, key=lambda part: part != own_part):
        spellings = [name, short, short.replace("gyro", "gyr")] if part in (own_part, WHOLE) else [name]
        for spelling in spellings:
            if (channel := pick(tables[part], spelling)) is not None and len(channel.values):
                return part, channel
    return None


def _converted(channel: Channel, name: str, path: Path) -> Channel:
    if name == HEART_RATE:
        beating = channel.values > 0  # monitors write 0 when they lose contact
        times_s, values = channel.times_s[beating], channel.values[beating]
        channel = replace(channel, times_s=times_s, values=values, unit=channel.unit or UNITS[name])
    if imu_of(name):
        if channel.sample_rate < SLOWEST_IMU_HZ:
            raise UserError(
                f"{path}: {channel.name} has {channel.sample_rate:.3g} samples a second, which is too few. "
                "Check the unit of its time column."
            )
        _warn_if_clipped(channel, path)
    return channel.in_unit(UNITS[name]) if name in UNITS else channel


def _warn_if_clipped(channel: Channel, path: Path) -> None:
    values = channel.values
    at_limit = (values == values.max()) | (values == values.min())
    if np.count_nonzero(at_limit[1:] & at_limit[:-1]) >= CLIPPED_SAMPLES:
        message = (
            f"{path}: {channel.name} is clipped: {at_limit.mean():.1%} of its samples sit at "
            f"{values.min():g} or {values.max():g}. Record with a wider range."
        )
        warn(message)


def _read_offsets(path: Path | None) -> dict[str, float]:
    if path is None:
        return {}
    table = read_table(path)
    parts, offsets = find_name(table, "part"), find_name(table, "offset_s")
    if parts is None or offsets is None:
        raise UserError(f"{path} needs the columns part and offset_s, as in: heart_rate,-12.5")
    names = [str(part).strip().lower().replace(" ", "_") for part in table[parts]]
    offsets_s = number_column(table, offsets, path)
    known = (*IMUS, HEART_RATE, SPEED, BLOOD)
    for row, (name, offset_s) in enumerate(zip(names, offsets_s, strict=True), start=1):
        if name not in known or not np.isfinite(offset_s):
            raise UserError(f"{path}, row {row}: give one of {', '.join(known)}, and its offset in seconds.")
    return dict(zip(names, offsets_s.tolist(), strict=True))
