"""A folder of predictions as a table per pen: the seconds heard and the coughs in each clock hour."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath, PureWindowsPath

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.herd.naming import Naming, Origin
from zoo.io.files import find_files, read_json
from zoo.io.names import plain
from zoo.io.tables.files import number_column, read_table
from zoo.progress import track
from zoo.runtime.outputs import SUMMARY_SUFFIX

EVENTS_SUFFIX = ".events.csv"
OWN_HEADER = b"start_s,end_s,label,confidence\n"
HOUR_S = 3600
DEAD_SHARE = 0.99  # of a recording that is silent
EPOCH = datetime(1970, 1, 1)
FIRST_YEAR = 2001  # a recorder whose clock was never set counts from 1970 or 2000


@dataclass(frozen=True)
class Scan:
    """What `zoo predict` found in one recording."""

    origin: Origin
    duration_s: float
    silent_s: float
    level_db: float  # NaN where unknown
    coughs_s: list[float]


def read_archive(folder: Path, naming: Naming, label: str, file_s: float) -> dict[str, pd.DataFrame]:
    """Columns `heard_s`, `coughs` and `level_db`, with the same hours for every pen.

    A recording with no summary beside its events is taken to last `file_s`.
    """
    rows: dict[str, list[tuple[int, float, int, float]]] = defaultdict(list)
    for scan in _scans(folder, naming, label, file_s):
        rows[scan.origin.pen] += _by_hour(scan)
    tables = {pen: pd.DataFrame(rows[pen], columns=["hour", "heard_s", "coughs", "level_db"]) for pen in rows}
    first, last = (pick(pick(table.hour) for table in tables.values()) for pick in (min, max))
    return {pen: _on_grid(pen, tables[pen], np.arange(first, last + 1)) for pen in sorted(tables)}


def _scans(folder: Path, naming: Naming, label: str, file_s: float) -> Iterator[Scan]:
    paths = find_files(folder, [EVENTS_SUFFIX]) if folder.is_dir() else []
    if not paths:
        raise UserError(f"{folder} holds no *{EVENTS_SUFFIX}. Run: zoo predict MODEL ARCHIVE --out {folder}")
    top, untimed, unmeasured, labels = PurePosixPath(folder.resolve().as_posix()), [], [], set()
    for path in track(paths, "Counting coughs"):
        stem = path.name[: -len(EVENTS_SUFFIX)]
        summary_path = path.with_name(stem + SUMMARY_SUFFIX)
        record = read_json(summary_path) if summary_path.exists() else {}
        name = PureWindowsPath(record["input"]).stem if "input" in record else stem  # knows both slashes
        origin = naming.origin(PurePosixPath(*path.relative_to(folder).parts[:-1], name), top)
        if origin is None or origin.start.year < FIRST_YEAR:
            untimed.append(path)
            continue
        summary, events = record.get("summary", {}), _events(path)
        labels |= {name for _, name in events}
        coughs_s = [start_s for start_s, name in events if plain(name) == plain(label)]
        if "duration_s" not in summary:
            unmeasured.append(path)
            if max(coughs_s, default=0) > file_s:
                raise UserError(f"{path} has a cough at {max(coughs_s):g} s. Give the files' --file-minutes.")
        duration_s, silent_s = summary.get("duration_s", file_s), summary.get("silent_s") or 0.0
        yield Scan(origin, duration_s, silent_s, summary.get("level_db") or math.nan, coughs_s)

    remedy = "Describe the names, as in --pattern '{pen}/%d.%m.%Y_%H%M', and check the recorder's clock."
    if len(untimed) == len(paths):
        raise UserError(f"No date and time can be read from the name of {untimed[0]}. {remedy}")
    if labels and plain(label) not in map(plain, labels):
        raise UserError(f"{folder} has no event {label!r}, only {', '.join(sorted(labels))}. Give --label.")
    if untimed:
        warn(f"{len(untimed)} files, such as {untimed[0]}, have no usable time and are left out. {remedy}")
    if unmeasured:
        warn(f"{len(unmeasured)} files have no *{SUMMARY_SUFFIX}, and count as {file_s / 60:g} minutes each.")


def _events(path: Path) -> list[tuple[float, str]]:
    """Start and label of each. Our own files, of which there may be 200,000, skip the general reader."""
    content = path.read_bytes()
    if content.startswith(OWN_HEADER):
        try:
            cells = csv.reader(content.decode().splitlines()[1:])
            events = [(float(start), label) for start, _, label, _ in cells]
            if all(0 <= start_s < math.inf for start_s, _ in events):
                return events
        except ValueError:
            pass  # edited since, so the general reader has its turn
    table = read_table(path).rename(columns=plain).dropna(how="all")
    if not {"start_s", "label"} <= set(table.columns):
        raise UserError(f"{path} needs the columns start_s and label. Predict that recording again.")
    starts_s = pd.Series(number_column(table, "start_s", path), table.index)
    if len(bad := table.start_s[~starts_s.between(0, math.inf, inclusive="left") | table.label.isna()]):
        raise UserError(f"{path}, row {bad.index[0] + 1}: expected a start in seconds and a label.")
    return list(zip(starts_s, table.label.astype(str), strict=True))


def _by_hour(scan: Scan) -> list[tuple[int, float, int, float]]:
    start_s = (scan.origin.start - EPOCH).total_seconds()
    end_s = start_s + scan.duration_s
    first = int(start_s // HOUR_S)
    last = max(first, math.ceil(end_s / HOUR_S) - 1)
    cough_hours = [min(int((start_s + time_s) // HOUR_S), last) for time_s in scan.coughs_s]
    # All or nothing, since a recorder with a noise gate is listening through its silences.
    heard = bool(scan.coughs_s) or scan.silent_s < DEAD_SHARE * scan.duration_s
    return [
        (
            hour,
            heard * (min(end_s, (hour + 1) * HOUR_S) - max(start_s, hour * HOUR_S)),
            cough_hours.count(hour),
            scan.level_db,
        )
        for hour in range(first, last + 1)
    ]


def _on_grid(pen: str, rows: pd.DataFrame, hours: np.ndarray) -> pd.DataFrame:
    table = rows.groupby("hour").agg({"heard_s": "sum", "coughs": "sum", "level_db": "max"}).reindex(hours)
    table = table.fillna({"heard_s": 0.0, "coughs": 0.0})
    table.index = pd.to_datetime(hours * HOUR_S, unit="s").rename("hour")
    layers = (table.heard_s / HOUR_S).clip(lower=1)
    if (layers > 1.1).any():
        warn(
            f"Pen {pen} has recordings that overlap, first at {layers.index[layers > 1.1][0]}. They are "
            "averaged. If they are of different pens, say where the name is with {pen} in --pattern."
        )
    return table.assign(heard_s=table.heard_s / layers, coughs=table.coughs / layers)
