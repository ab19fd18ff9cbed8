"""How a file or a folder is read, as the plain values that `zoo inspect` prints."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from zoo.data.companions import MEDIA_FOLDERS, folded
from zoo.data.events.annotations import END_TOLERANCE_S, misplacement
from zoo.data.survey.audio import label_problems, survey_audio
from zoo.data.survey.sensors import survey_signals
from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES, VIDEO_SUFFIXES, audio_info
from zoo.io.channels import Reading
from zoo.io.document import Document
from zoo.io.files import find_files, format_of
from zoo.io.formats import SENSOR_TABLE, identify
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import LABEL_SUFFIXES, holds_labels, read_labels
from zoo.io.sensors.columns import NoTimeColumn
from zoo.io.sensors.files import (
    SIGNAL_SUFFIXES,
    TEXT_SUFFIXES,
    check_columns,
    note_unused_units,
    read_signals,
)
from zoo.io.tables.files import read_table

_LIST_HEADER = re.compile(r"^(subject|file|part)\b|sample (no|number)", re.IGNORECASE)


def inspect_path(path: Path, classes: Sequence[str], reading: Reading) -> dict[str, Any]:
    if not path.exists():
        raise UserError(f"{path} does not exist. Put quotes around a path that has spaces.")
    if path.is_dir():
        return _folder(path, classes, reading)
    if format_of(path) in AUDIO_SUFFIXES:
        return {"kind": "audio"} | asdict(audio_info(path))
    found = identify(Document(path, reading))
    if found.holds == "labels":
        return _labels(path, classes, reading)
    if found is SENSOR_TABLE and format_of(path) not in (*SIGNAL_SUFFIXES, *TEXT_SUFFIXES, ".xls", ".xlsm"):
        if format_of(path) == ".json":
            raise UserError(
                f"{path} is no export of Label Studio, the only JSON that is read. Save it as CSV."
            )
        kinds = dict.fromkeys(
            format_of(Path(f"x{s}")) for s in (*AUDIO_SUFFIXES, *LABEL_SUFFIXES, *SIGNAL_SUFFIXES)
        )
        raise UserError(f"{path} is of no kind that can be read. Save it as one of {' '.join(kinds)}.")
    try:
        return _signals(path, reading)
    except NoTimeColumn:
        table = read_table(path, reading=reading)
        if not any(map(_LIST_HEADER.search, table.columns)):  # then it is a sensor's, and needs its rate
            raise
    columns = [
        {
            "name": name,
            "type": "number" if cells.dtype.kind in "fiu" else "text",
            "filled": int(cells.count()),
        }
        for name, cells in table.items()
    ]
    return {"kind": "table", "rows": len(table), "columns": columns}


def _folder(root: Path, classes: Sequence[str], reading: Reading) -> dict[str, Any]:
    sounds, tables = find_files(root, AUDIO_SUFFIXES), find_files(root, SIGNAL_SUFFIXES)
    sensors = (path for path in tables if path.name.lower() != INDEX_FILE and not holds_labels(path))
    only_films = all(format_of(path) in VIDEO_SUFFIXES for path in sounds)
    if sounds and not (only_films and any(sensors)):
        return survey_audio(root, classes, reading).summary()
    if tables:
        return survey_signals(root, reading).summary()
    raise UserError(
        f"{root} holds no audio or sensor files. Give the folder that has a subfolder per subject."
    )


def _labels(path: Path, classes: Sequence[str], reading: Reading) -> dict[str, Any]:
    duration_s = _length_of_its_audio(path)
    labels = read_labels(path, duration_s, classes, reading=reading)
    if duration_s and len({label.file for label in labels}) == 1:
        if late := next((a for a in labels if a.end_s > max(duration_s + END_TOLERANCE_S, a.start_s)), None):
            raise UserError(f"{path}: {misplacement(late, duration_s)}")
        for problem in label_problems(labels, duration_s, path):
            warn(problem)
    events = [{"start_s": round(a.start_s, 9), "end_s": round(a.end_s, 9), "label": a.text} for a in labels]
    owners = {f"{key}s": [getattr(label, key) for label in labels] for key in ("file", "session", "subject")}
    return {"kind": "labels", "events": events} | {key: own for key, own in owners.items() if any(own)}


def _length_of_its_audio(labels: Path) -> float | None:
    parts, name = labels.absolute().parent.parts, folded(labels.name)
    mirrors = [Path(*(media if part == "labels" else part for part in parts)) for media in MEDIA_FOLDERS]
    stems = {name.removesuffix(folded(ending)) for ending in LABEL_SUFFIXES}
    for folder in dict.fromkeys([Path(*parts), *mirrors]):
        for path in sorted(folder.glob("*")):
            if folded(path.stem) in stems and path.suffix.lower() in AUDIO_SUFFIXES:
                try:
                    return audio_info(path).duration_s
                except UserError as error:
                    warn(str(error))
    return None


def _signals(path: Path, reading: Reading) -> dict[str, Any]:
    channels = read_signals(path, reading)
    check_columns(reading.columns, channels.values(), path)
    note_unused_units(reading, channels.values(), path)
    rows = [
        {
            "name": channel.name,
            "sample_rate": channel.sample_rate,
            "samples": len(channel.values) + channel.invalid,
            "unit": channel.unit,
            "mean": _mean(channel.values),
            "duration_s": round(float(channel.times_s[-1] - channel.times_s[0]), 6),
        }
        for channel in channels.values()
    ]
    return {"kind": "signals", "channels": rows}


def _mean(values: np.ndarray) -> float:
    """Some loggers mark a gap with the largest number there is, of which a sum would overflow."""
    return float(values.mean() if np.abs(values).max() < 1e290 else (values / (len(values) + 1)).sum())
