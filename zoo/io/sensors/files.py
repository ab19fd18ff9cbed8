"""Sensor files as named channels."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading, find_name, pick
from zoo.io.document import Document
from zoo.io.files import find_files
from zoo.io.formats import LABEL_TABLE, SENSOR_TABLE, identify
from zoo.io.names import plain_header
from zoo.io.sensors.columns import note_unused_rate
from zoo.io.tables.cells import is_value
from zoo.io.tables.delimited import unused
from zoo.io.tables.files import TABLE_SUFFIXES
from zoo.io.units import bare_name, unit_factor, unit_of

__all__ = ["SIGNAL_SUFFIXES", "Channel", "Reading", "pick", "read_signals"]

ACTIVITY_SUFFIXES = (".tcx", ".gpx", ".fit", ".tcx.gz", ".gpx.gz", ".fit.gz")
SIGNAL_SUFFIXES = (*TABLE_SUFFIXES, ".edf", ".bdf", ".hea", *ACTIVITY_SUFFIXES)
TEXT_SUFFIXES = (".txt", ".dat")  # A file with these endings is often no sensor's.


def read_signals(path: Path, reading: Reading | None = None) -> dict[str, Channel]:
    """Every channel that has a sample, in the file's order. One `reading` can serve several files."""
    document = Document(path, reading := reading or Reading())
    found = identify(document)
    if found.holds != "signals" and found is not LABEL_TABLE:
        raise UserError(f"{path} holds labels ({found.name}), and no signals. Give the sensor's file.")
    channels = [c for c in (SENSOR_TABLE if found is LABEL_TABLE else found).read(document) if len(c.values)]
    if reading.label_column:
        labels = find_name([channel.name for channel in channels], reading.label_column)
        channels = [channel for channel in channels if channel.name != labels]
    if not channels:
        raise UserError(
            f"{path} has no channel of numbers. Check that it is the sensor's file, or export it again."
        )
    named: dict[str, Channel] = {}
    for channel, wanted in zip(channels, _names(channels, reading), strict=True):
        name = unused(wanted, list(named), path)
        declared = _declared_unit([name, channel.name], reading)
        if channel.unit and declared and unit_factor(channel.unit, declared) != 1:
            warn(f"{path}: {name} is in {channel.unit}, so the declared {declared} was not used.")
        named[name] = replace(
            channel, name=name, unit=channel.unit or declared, source=str(path), column=channel.name
        )
    if found not in (SENSOR_TABLE, LABEL_TABLE):
        note_unused_rate(channels, path, reading)
    return named


def check_columns(columns: Mapping[str, str], channels: Iterable[Channel], place: object) -> None:
    """Refuses a column that the user named and that is not there: another would be read in its place."""
    headers = list(dict.fromkeys(channel.column for channel in channels))
    for ours, theirs in columns.items():
        if not ours.startswith("time") and find_name(headers, str(theirs)) is None:
            raise UserError(
                f"{place} has no column {theirs!r} to read as {ours}. "
                f"It has {', '.join(map(bare_name, headers))}."
            )


def note_unused_units(reading: Reading, channels: Collection[Channel], place: object) -> None:
    names = [name for channel in channels for name in (channel.name, channel.column)]
    for pattern, unit in reading.units.items():
        if not _declared_unit(names, Reading(units={pattern: unit})):
            warn(f"{place} has no channel {pattern}, so the declared {unit} was not used.")


def find_sensor_files(folder: Path) -> list[Path]:
    """The files with a sensor's ending, and the text files that hold rows of numbers."""
    files = find_files(folder, (*SIGNAL_SUFFIXES, *TEXT_SUFFIXES))
    return [path for path in files if path.suffix.lower() not in TEXT_SUFFIXES or _is_sensor_text(path)]


def _is_sensor_text(path: Path) -> bool:
    document = Document(path)
    try:
        found = identify(document)
    except (UserError, OSError):
        return False
    numbers = sum(is_value(row.filled[-1]) for row in document.rows)
    return found.holds == "signals" and found.name != "WFDB" and numbers > max(10, len(document.rows) / 2)


def _names(channels: Sequence[Channel], reading: Reading) -> list[str]:
    """The names that the user mapped, and else the file's, without their units if that keeps them unique."""
    headers = [channel.name for channel in channels]
    ours = {find_name(headers, str(theirs)): name for name, theirs in reading.columns.items()}
    bare = [bare_name(header) for header in headers]
    counts = Counter(bare)
    names = [name if counts[name] == 1 else header for name, header in zip(bare, headers, strict=True)]
    claimed = {plain_header(name) for header, name in ours.items() if header is not None}
    return [
        ours.get(header) or (f"unmapped {name}" if plain_header(name) in claimed else name)
        for header, name in zip(headers, names, strict=True)
    ]


def _declared_unit(names: Sequence[str], reading: Reading) -> str:
    """A full name wins over a pattern such as `gyro_*`."""
    for pattern, unit in sorted(reading.units.items(), key=lambda item: "*" in item[0]):
        if any(fnmatchcase(plain_header(name), plain_header(pattern).replace("[", "[[]")) for name in names):
            return unit_of(names[-1], unit)
    return ""
