"""A table's columns as channels. In a table of no known format, the time column is guessed and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading, find_name, how_to_declare
from zoo.io.document import Document
from zoo.io.names import words_of
from zoo.io.sensors.kinds import without_lost_pulse
from zoo.io.sensors.sampling import rate_of, time_order, without_repeats
from zoo.io.tables.cells import is_value, to_number, with_unit
from zoo.io.tables.delimited import place_of, to_numbers
from zoo.io.tables.files import read_document
from zoo.io.tables.times import stated_time_unit, timeline_of
from zoo.io.units import bare_name, quantity_of, split_header, unit_factor

TIME_WORDS = {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "date", "elapsed", "epoch"}
TIME_WORDS |= {"clock", "t", "ts", "utc", "unix"}
TIME_WORDS |= {"zeit", "uhrzeit", "datum", "temps", "tiempo", "tempo", "tijd", "tid"}
NO_COLUMN = "none"
SAME_RATE = 0.02


class NoTimeColumn(UserError):
    """The table may be sound, but it is no signal until its rate is declared."""


def read_sensor_table(document: Document) -> list[Channel]:
    path, reading = document.path, document.reading
    table, _ = read_document(path, reading=reading, known=reading.columns.values())
    channels = table_channels(table, path, reading)
    if single := [channel.name for channel in channels if not channel.sample_rate]:
        if len(single) == len(channels):
            raise UserError(
                f"{path} has one moment only, which makes a rate of 0 Hz and no signal. "
                "Check that it is the sensor's file, or export it again."
            )
        warn(f"{path}: columns with a single value are no signals, and were left out: {', '.join(single)}.")
    return [channel for channel in channels if channel.sample_rate]


def steady_channels(
    table: pd.DataFrame,
    rate: float,
    clock_s: float | None,
    document: Document,
    sample_numbers: np.ndarray | None = None,
) -> list[Channel]:
    """Evenly sampled channels, for a format that states its rate."""
    if not 1e-6 < rate < 1e9:
        raise UserError(f"{document.path} states a sample rate of {rate:g} Hz. Export it again.")
    numbers = np.arange(len(table)) if sample_numbers is None else sample_numbers
    channels = timed_channels(numbers / rate, clock_s, table, document.path)
    return [replace(channel, sample_rate=rate) for channel in channels]


def table_channels(table: pd.DataFrame, path: Path, reading: Reading) -> list[Channel]:
    if table.empty:
        raise UserError(f"{path} has a header and no rows. Export it again, or remove it.")
    if reading.label_column and (labels := find_name(table.columns, reading.label_column)):
        table = table.drop(columns=labels)
    table = _with_units_in_headers(table, reading)
    candidates = [header for header in table if _tells_time(header, table[header])]
    chosen = _time_column(table, candidates, path, reading)
    values = table.drop(columns=[header for header in table if header in (*candidates, chosen)])
    if chosen is None:
        if not reading.sample_rate:
            raise NoTimeColumn(
                f"{path} has no time column among {', '.join(table.columns[:12])}. Either "
                f"{how_to_declare('sample_rate', 'HZ')}, or {how_to_declare('time_column', 'NAME')}."
            )
        return timed_channels(np.arange(len(table)) / reading.sample_rate, None, values, path)
    times_s, clock_s = timeline_of(_with_date(table, chosen, candidates), chosen, path, reading)
    if np.isnan(times_s).all():
        raise UserError(f"{path}: {chosen} is blank. Fill it in, or {how_to_declare('time_column', 'NAME')}.")
    if len(table) > 2 and np.nanmin(times_s) == np.nanmax(times_s):
        raise UserError(
            f"{path}: {chosen} never changes, as when a spreadsheet has rounded it. Export the file again, "
            f"or {how_to_declare('time_column', NO_COLUMN)} with its sample rate."
        )
    has_numbers = any(
        cells.dtype.kind in "fiub" or is_value(str(cells.iloc[-1])) for _, cells in values.items()
    )
    if not has_numbers:  # a list of moments, such as heart beats
        return timed_channels(
            times_s, clock_s, pd.DataFrame({f"{bare_name(chosen)} [s]": times_s}, table.index), path
        )
    _warn_if_stacked(values, path)
    for other in candidates:  # The sensor's clock is steadier, but only the phone's has the time of day.
        if table[other].dtype.kind not in "fiu" and table[chosen].dtype.kind in "fiu":
            clock_s = _clock_beside(table[other], times_s, path, reading) or clock_s
    channels = timed_channels(times_s, clock_s, values, path)
    note_unused_rate(channels, path, reading, f" To pass over {chosen}, add --time-column none.")
    return channels


def note_unused_rate(channels: Sequence[Channel], path: Path, reading: Reading, remedy: str = "") -> None:
    rates, declared = [channel.sample_rate for channel in channels], reading.sample_rate
    if declared and rates and all(abs(rate / declared - 1) > SAME_RATE for rate in rates):
        warn(f"{path} is sampled at {max(rates):g} Hz, so the declared {declared:g} Hz was not used.{remedy}")


def timed_channels(
    times_s: np.ndarray, clock_s: float | None, table: pd.DataFrame, path: Path
) -> list[Channel]:
    """Each column of numbers, without its blank cells. A header such as `Acc X (g)` gives name and unit."""
    rows = pd.Series(times_s, table.index)
    found = {header: _numbers(table[header], path) for header in table}
    columns = {name: without_lost_pulse(name, own, path) for name, own in found.items() if own is not None}
    if columns and (worded := [header for header in table if header not in columns]):
        warn(f"{path}: columns that hold no numbers were left out: {', '.join(worded)}.")
    if columns and (untimed := np.isnan(times_s)).any():
        lost = untimed & np.any([np.isfinite(column) for column in columns.values()], axis=0)
        if lost.any():
            warn(f"{place_of(path, rows, lost)} has no time. Such rows were left out: {lost.sum()} in all.")
    order = time_order(times_s, lambda at: place_of(path, rows, np.arange(len(rows)) == at))
    if (late := np.count_nonzero(np.diff(times_s[~np.isnan(times_s)]) < 0)) > 0 and order[0] < order[-1]:
        warn(f"{path}: rows that come a little late were sorted: {late} in all.")
    if len(order) < len(times_s) or (np.diff(order) < 0).any():
        times_s, columns = times_s[order], {header: column[order] for header, column in columns.items()}
    # Columns that are filled in the same rows come from one sensor, and share their times.
    sensors: dict[bytes, dict[str, np.ndarray]] = {}
    for header, column in columns.items():
        sensors.setdefault(np.isfinite(column).tobytes(), {})[header] = column
    channels: dict[str, Channel] = {}
    repeats = 0
    for key, sensor in sensors.items():
        own = _sensor_channels(times_s, filled := np.frombuffer(key, bool), sensor, clock_s)
        repeats = max([repeats, *(filled.sum() - len(channel.values) for channel in own.values())])
        channels |= own
    if repeats:
        warn(f"{path}: rows that repeat the time above them were left out: {repeats} in all.")
    return [channels[header] for header in columns if header in channels]


def _sensor_channels(
    times_s: np.ndarray, filled: np.ndarray, columns: Mapping[str, np.ndarray], clock_s: float | None
) -> dict[str, Channel]:
    if not filled.all():
        times_s, columns = times_s[filled], {header: column[filled] for header, column in columns.items()}
    if not len(times_s):
        return {}
    stamps_s = times_s
    times_s, kept = without_repeats(stamps_s, list(columns.values()))
    rate = rate_of(times_s, stamps_s[kept])
    return {
        header: Channel(header, times_s, column[kept], rate, split_header(header)[1], clock_s)
        for header, column in columns.items()
    }


def _with_units_in_headers(table: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A column of `0.5 s` or `72 bpm` as numbers, in the unit of its first cell."""
    for header in [header for header in table if table[header].dtype.kind not in "fiubmM"]:
        cells = table[header].dropna().astype(str)
        if len(cells) and (first := with_unit(cells.iloc[0], reading.decimal)):
            parts = {cell: with_unit(cell, reading.decimal) or (np.nan, "") for cell in cells.unique()}
            numbers = {
                c: number * (unit_factor(unit, first[1]) or np.nan) for c, (number, unit) in parts.items()
            }
            name = f"{bare_name(header)} [{first[1]}]"
            if np.isfinite([*numbers.values()]).all() and (name == header or name not in table):
                table = table.assign(**{header: cells.map(numbers).astype(float)}).rename(
                    columns={header: name}
                )
    return table


def _numbers(cells: pd.Series, path: Path) -> np.ndarray | None:
    """None for a column of words. A few words among numbers are dropouts."""
    if cells.dtype.kind in "fiub":
        return cells.to_numpy(float, na_value=np.nan, copy=True)
    text = cells.dropna().astype(str)
    sample = list(text[:200])
    if sum(map(is_value, sample)) < len(sample) / 2 or any(":" in cell for cell in sample[:1]):
        return None
    wrong = text.isin([cell for cell in text.unique() if to_number(cell) is None])
    if wrong.any():
        if wrong.mean() > 0.5:
            return None
        outcome = f"such cells are gaps ({wrong.sum()} in all)"
        warn(
            f"{place_of(path, text, wrong)}: {cells.name} is {text[wrong].iloc[0]!r}, which is no number, "
            f"so {outcome}. Keep words and units in the header."
        )
    return to_numbers(text[~wrong], path).reindex(cells.index).to_numpy(float)


def _warn_if_stacked(values: pd.DataFrame, path: Path) -> None:
    """Some loggers write a row per sensor, with a column that names it."""
    for header, cells in values.iloc[:1000].items():
        if cells.dtype.kind in "fiub" or len(cells) < 50 or not 1 < cells.nunique() <= 12:
            continue
        if (cells.fillna("") != cells.shift().fillna("")).mean() > 0.4:
            warn(
                f"{path}: {header} changes from row to row. If it names the sensor, the channels are "
                "mixtures: give each sensor its own columns or its own file."
            )


def _tells_time(header: str, cells: pd.Series) -> bool:
    """Whether a column could be the time: `Time [s]` by its name, and `beat_time_s` because it rises."""
    words = set(words_of(split_header(header)[0]))
    timely = {word for word in words if word in TIME_WORDS or quantity_of(word) == "time"} - {"h", "min"}
    if cells.dtype.kind not in "fiub":
        sample = cells.dropna()[:5].astype(str)
        is_clock = len(sample) > 0 and all(is_value(cell) and cell.count(":") > 1 for cell in sample)
        if cells.dtype.kind in "mM" or is_clock or (words and timely == words):
            return True
    unit = split_header(header)[1]
    if timely == words and words & TIME_WORDS - {"t"}:
        return True
    if not (quantity_of(unit) == "time" and unit.islower() if unit else timely):
        return False
    numbers = pd.to_numeric(cells.iloc[:5000], errors="coerce").to_numpy(float, na_value=np.nan)
    steps = np.diff(numbers[np.isfinite(numbers)])
    return bool((steps > 0).any() and (steps < 0).mean() < 0.02)


def _time_column(table: pd.DataFrame, candidates: list[str], path: Path, reading: Reading) -> str | None:
    if reading.time_column == NO_COLUMN:
        return None
    named = [
        theirs for ours, theirs in reading.columns.items() if ours in (reading.time_column, "time", "time_s")
    ]
    for name in [*filter(None, [reading.time_column]), *named]:
        if found := find_name(table.columns, name):
            return found
    if wanted := reading.time_column or next(iter(named), None):
        message = f"{path} has no time column {wanted!r}. It has {', '.join(table.columns[:12])}."
        if not candidates and reading.time_column:
            raise UserError(message)
        warn(message)

    def rank(header: str) -> tuple[bool, bool, int]:
        cells = table[header].dropna()
        is_number = cells.dtype.kind in "fiu"
        kind = (0 if stated_time_unit(header) else 2) if is_number else (1 if _has_clock(cells) else 3)
        return cells.empty, not TIME_WORDS & set(words_of(header)), kind

    return min(candidates, key=rank, default=None)


def _has_clock(cells: pd.Series) -> bool:
    return any(":" in str(cell) for cell in cells.dropna()[:1])


def _with_date(table: pd.DataFrame, chosen: str, candidates: list[str]) -> pd.Series:
    """The time column, joined to the date if that has a column of its own."""
    dates = [
        header for header in candidates if header != chosen and words_of(header) in (["date"], ["datum"])
    ]
    times = table[chosen]
    if not dates or not any(str(cell).find(":") in (1, 2) for cell in times.dropna()[:1]):
        return times
    days = table[dates[0]].ffill().astype(str).str.replace(r"[ T]00:00:00$", "", regex=True)
    return (days + " " + times.astype(str)).where(times.notna())


def _clock_beside(cells: pd.Series, times_s: np.ndarray, path: Path, reading: Reading) -> float | None:
    both = np.flatnonzero(cells.notna().to_numpy() & ~np.isnan(times_s))[:1]
    try:
        own_s, clock_s = timeline_of(cells.iloc[both], str(cells.name), path, reading)
    except UserError:  # it is not the time column, so it need not be readable
        return None
    return float(clock_s + own_s[0] - times_s[both[0]]) if clock_s and _has_clock(cells) else None
