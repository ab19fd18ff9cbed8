"""Sensor files as named channels."""

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from zoo.errors import UserError
from zoo.io.channels import Channel, Reading, find_name, pick
from zoo.io.files import format_of
from zoo.io.names import plain_header
from zoo.io.sensors.activities import read_fit, read_xml_activity
from zoo.io.sensors.clinical import read_edf, read_wfdb
from zoo.io.sensors.columns import table_channels
from zoo.io.sensors.makers import export_channels, is_export_header
from zoo.io.tables.delimited import unused
from zoo.io.tables.files import TABLE_SUFFIXES, read_document
from zoo.io.units import bare_name, known_unit

__all__ = ["SIGNAL_SUFFIXES", "Channel", "Reading", "pick", "read_signals"]

ACTIVITY_SUFFIXES = (".tcx", ".gpx", ".fit", ".tcx.gz", ".gpx.gz", ".fit.gz")
SIGNAL_SUFFIXES = (*TABLE_SUFFIXES, ".edf", ".bdf", ".hea", *ACTIVITY_SUFFIXES)
READERS = {
    ".edf": read_edf,
    ".bdf": read_edf,
    ".hea": read_wfdb,
    ".dat": read_wfdb,
    ".tcx": read_xml_activity,
    ".gpx": read_xml_activity,
    ".fit": read_fit,
}


def read_signals(path: Path, reading: Reading | None = None) -> dict[str, Channel]:
    """Every channel that has a sample, in the file's order. One `reading` can serve several files."""
    reading = reading or Reading()
    channels = [c for c in READERS.get(format_of(path), _read_table)(path, reading) if len(c.values)]
    if not channels:
        raise UserError(
            f"{path} has no channel of numbers. Check that it is the sensor's file, or export it again."
        )
    named: dict[str, Channel] = {}
    for channel, wanted in zip(channels, _names(channels, reading), strict=True):
        name = unused(wanted, list(named), path)
        unit = channel.unit or _declared_unit([name, channel.name], reading)
        named[name] = replace(channel, name=name, unit=unit, source=str(path))
    return named


def _read_table(path: Path, reading: Reading) -> list[Channel]:
    table, preamble = read_document(
        path, reading=reading, is_header=is_export_header, known=reading.columns.values()
    )
    return export_channels(table, preamble, path, reading) or table_channels(table, path, reading)


def _names(channels: Sequence[Channel], reading: Reading) -> list[str]:
    """Ours where the user maps them, else the file's. Those lose a unit in brackets where they can."""
    headers = [channel.name for channel in channels]
    ours = {find_name(headers, str(theirs)): name for name, theirs in reading.columns.items()}
    bare = [bare_name(header) for header in headers]
    names = [name if bare.count(name) == 1 else header for name, header in zip(bare, headers, strict=True)]
    claimed = {plain_header(name) for header, name in ours.items() if header is not None}
    return [
        ours.get(header) or (f"unmapped {name}" if plain_header(name) in claimed else name)
        for header, name in zip(headers, names, strict=True)
    ]


def _declared_unit(names: Sequence[str], reading: Reading) -> str:
    """A full name wins over a pattern such as `gyro_*`."""
    for pattern, unit in sorted(reading.units.items(), key=lambda item: "*" in item[0]):
        if any(fnmatchcase(plain_header(name), plain_header(pattern).replace("[", "[[]")) for name in names):
            return known_unit(unit) or unit
    return ""
