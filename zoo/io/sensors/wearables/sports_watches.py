"""Heart rate, speed and more from the files of sports watches: TCX, GPX and FIT."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading
from zoo.io.document import Document
from zoo.io.libraries import library, parsing
from zoo.io.limits import MAX_ACTIVITY_BYTES
from zoo.io.sensors.columns import timed_channels
from zoo.io.tables.times import timeline_of
from zoo.io.text import as_utf8, read_bytes

PULSE, STRAP = "heart_rate [bpm]", "strap_heart_rate [bpm]"
STRAP_REACH_S = 10.0
# Our header -> its names in the three formats, which agree on the units. The first that a point has counts.
FIELDS = {
    PULSE: ("heart_rate", "heartratebpm", "hr", "heartrate"),
    "speed [m/s]": ("enhanced_speed", "speed"),
    "distance [m]": ("distance", "distancemeters"),
    "altitude [m]": ("enhanced_altitude", "altitude", "altitudemeters", "ele"),
    "cadence [rpm]": ("cadence", "runcadence", "cad"),
    "power [W]": ("power", "watts", "powerinwatts"),
    STRAP: ("filtered_bpm",),
}
Point = dict[str, Any]


def read_xml_activity(document: Document) -> list[Channel]:
    path = document.path
    content = read_bytes(path, MAX_ACTIVITY_BYTES)
    stated = re.search(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", content[:200], re.IGNORECASE)
    # Only numbers are taken from the file, so any code page does for the names in it.
    text = as_utf8(content, path, stated[1].decode() if stated else "latin-1").decode().lstrip()
    if "<!ENTITY" in text:
        raise UserError(f"{path} defines XML entities, which no activity file needs. Export it again.")
    return _channels(_until_damage(_xml_points(text), path, "TCX or GPX"), path)


def read_fit(document: Document) -> list[Channel]:
    path = document.path
    fitdecode = library("fitdecode", path)
    return _channels(
        _until_damage(_fit_points(fitdecode, read_bytes(path, MAX_ACTIVITY_BYTES)), path, "FIT"), path
    )


def _xml_points(text: str) -> Iterator[Point]:
    for _, element in ElementTree.iterparse(io.StringIO(text)):
        if _tag(element) in ("trackpoint", "trkpt"):
            yield {_tag(child): "".join(child.itertext()).strip() or None for child in element.iter()}
            element.clear()


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def _fit_points(fitdecode: Any, content: bytes) -> Iterator[Point]:
    strap = _Strap()
    with fitdecode.FitReader(io.BytesIO(content), check_crc=fitdecode.CrcCheck.DISABLED) as frames:
        for frame in (frame for frame in frames if frame.frame_type == fitdecode.FIT_FRAME_DATA):
            if frame.name == "record":
                own = (field for field in frame.fields if not (field.field_def and field.field_def.is_dev))
                point = {field.name: field.value for field in own if field.value is not None}
                stamp = point.get("timestamp")  # a number, until the watch has learned the date
                yield point | {"time": stamp.isoformat() if isinstance(stamp, datetime) else stamp}
            elif frame.name == "hr":
                yield from strap.beats({field.name: field for field in frame.fields if field.field_def})


class _Strap:
    """The beats that a chest strap stored, as under water, and handed to the watch afterwards.

    They count 1/1024 s on the strap's own clock, mostly cut to 12 bits. A message with a time stamp ties that
    clock to the watch's. fitdecode's own sums leave out where the count stood then, so they come out late.
    """

    def __init__(self) -> None:
        self._zero: datetime | None = None
        self._ticks = 0

    def beats(self, fields: dict[str, Any]) -> Iterator[Point]:
        raw = {name: field.raw_value for name, field in fields.items() if field.raw_value is not None}
        if packed := raw.get("event_timestamp_12"):
            bits = int.from_bytes(bytes(0xFF if byte is None else byte for byte in packed), "little")
            counts, wrap = [bits >> at & 0xFFF for at in range(0, 8 * len(packed) - 11, 12)], 1 << 12
        else:
            counts, wrap = _listed(raw.get("event_timestamp")), 1 << 32
        if counts and "timestamp" in raw and isinstance(stamp := fields["timestamp"].value, datetime):
            self._ticks = counts[0] if wrap > 1 << 12 else self._ticks + (counts[0] - self._ticks) % wrap
            self._zero = stamp + timedelta(
                seconds=raw.get("fractional_timestamp", 0) / 32768 - self._ticks / 1024
            )
        for count, rate in zip(counts, _listed(raw.get("filtered_bpm")), strict=False):
            if count is not None and rate is not None:
                self._ticks += (count - self._ticks) % wrap
                time = self._zero and (self._zero + timedelta(seconds=self._ticks / 1024)).isoformat()
                yield {"time": time, "filtered_bpm": rate}


def _listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, tuple) else [value]


def _until_damage(source: Iterator[Point], path: Path, format_name: str) -> list[Point]:
    """A watch whose battery ran out leaves a file that is good up to there."""
    points: list[Point] = []
    try:
        with parsing(path, format_name):
            for point in source:
                points.append(point)
    except UserError as error:
        if not points:
            raise
        warn(f"{path} is cut short or damaged ({error.__cause__}). Its first {len(points)} points were read.")
    return points


def _channels(points: list[Point], path: Path) -> list[Channel]:
    count, points = len(points), [point for point in points if point.get("time") is not None]
    if 0 < len(points) < count:
        warn(f"{path}: {count - len(points)} of its {count} points have no time, and were left out.")
    if not points:
        raise UserError(
            f"{path} has no points with a time. Export the recorded activity, not a route or a summary."
        )
    stamps = pd.Series([str(point["time"]) for point in points])
    table = pd.DataFrame(
        {
            header: [
                next((point[name] for name in names if point.get(name) is not None), None) for point in points
            ]
            for header, names in FIELDS.items()
        }
    ).apply(lambda cells: pd.to_numeric(cells, errors="coerce"))
    times_s, clock_s = timeline_of(stamps, "time [s]", path, Reading())
    order = times_s.argsort(kind="stable")  # laps and tracks may come in any order
    return timed_channels(times_s[order], clock_s, _with_strap(table.iloc[order], times_s[order]), path)


def _with_strap(table: pd.DataFrame, times_s: np.ndarray) -> pd.DataFrame:
    """The strap's beats fill in where the watch has no heart rate. Where it has, they also stay apart."""
    own_s = np.r_[-np.inf, times_s[table[PULSE] > 0], np.inf]
    after = np.searchsorted(own_s, times_s).clip(1, len(own_s) - 1)
    alone = np.minimum(times_s - own_s[after - 1], own_s[after] - times_s) > STRAP_REACH_S
    table = table.assign(**{PULSE: table[STRAP].where(alone & table[STRAP].notna(), table[PULSE])})
    return table if table[STRAP][~alone].notna().any() else table.drop(columns=STRAP)
