"""Heart rate, speed and more from the files of sports watches: TCX, GPX and FIT."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading
from zoo.io.libraries import library, parsing
from zoo.io.limits import MAX_ACTIVITY_BYTES
from zoo.io.sensors.columns import timed_channels
from zoo.io.tables.times import timeline_of
from zoo.io.text import as_utf8, read_bytes

# Our header -> its names in the three formats, which agree on the units. The first that a point has counts.
FIELDS = {
    "heart_rate [bpm]": ("heart_rate", "heartratebpm", "hr", "heartrate"),
    "speed [m/s]": ("enhanced_speed", "speed"),
    "distance [m]": ("distance", "distancemeters"),
    "altitude [m]": ("enhanced_altitude", "altitude", "altitudemeters", "ele"),
    "cadence [rpm]": ("cadence", "runcadence", "cad"),
    "power [W]": ("power", "watts", "powerinwatts"),
}
Point = dict[str, Any]


def read_xml_activity(path: Path, reading: Reading) -> list[Channel]:
    content = read_bytes(path, MAX_ACTIVITY_BYTES)
    stated = re.search(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", content[:200], re.IGNORECASE)
    # Only numbers are taken from the file, so any code page does for the names in it.
    text = as_utf8(content, path, stated[1].decode() if stated else "latin-1").decode().lstrip()
    if "<!ENTITY" in text:
        raise UserError(f"{path} defines XML entities, which no activity file needs. Export it again.")
    return _channels(_until_damage(_xml_points(text), path, "TCX or GPX"), path)


def read_fit(path: Path, reading: Reading) -> list[Channel]:
    fitdecode = library("fitdecode", path)
    return _channels(
        _until_damage(_fit_points(fitdecode, read_bytes(path, MAX_ACTIVITY_BYTES)), path, "FIT"), path
    )


def heart_rates(cells: pd.Series) -> pd.Series:
    """Monitors write 0 while they have no contact."""
    return cells.where(cells > 0)


def _xml_points(text: str) -> Iterator[Point]:
    for _, element in ElementTree.iterparse(io.StringIO(text)):
        if _tag(element) in ("trackpoint", "trkpt"):
            yield {_tag(child): "".join(child.itertext()).strip() or None for child in element.iter()}
            element.clear()


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def _fit_points(fitdecode: Any, content: bytes) -> Iterator[Point]:
    with fitdecode.FitReader(io.BytesIO(content), check_crc=fitdecode.CrcCheck.DISABLED) as frames:
        for frame in frames:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "record":
                own = (field for field in frame.fields if not (field.field_def and field.field_def.is_dev))
                point = {field.name: field.value for field in own if field.value is not None}
                stamp = point.get("timestamp")  # a number, until the watch has learned the date
                yield point | {"time": stamp.isoformat() if isinstance(stamp, datetime) else stamp}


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
    points = [point for point in points if point.get("time") is not None]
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
    table["heart_rate [bpm]"] = heart_rates(table["heart_rate [bpm]"])
    times_s, clock_s = timeline_of(stamps, "time [s]", path, Reading())
    order = times_s.argsort(kind="stable")  # laps and tracks may come in any order
    return timed_channels(times_s[order], clock_s, table.iloc[order], path)
