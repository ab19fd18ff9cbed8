"""A column of times, as numbers, clock times or dates, in seconds."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Reading, how_to_declare
from zoo.io.names import words_of
from zoo.io.tables.cells import to_number
from zoo.io.tables.delimited import place_of
from zoo.io.tables.files import number_column
from zoo.io.units import known_unit, quantity_of, split_header, unit_factor

DAY_S = 86_400
UNIX_TIMES_S = (1e9, 2.2e9)  # the years 2001 to 2039
UNITS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_CLOCK = r"(?i)^(?:(\d{1,9}):)?(\d{1,9}):([0-5]?\d(?:\.\d+)?)\s*(?:([ap])\.?m\.?)?$"
_NUMERIC_DATE = r"^(\d{1,2})([./-])(\d{1,2})[./-](\d{4}|\d\d)\b,?"


def timeline_of(
    cells: pd.Series, header: str, path: Path, reading: Reading
) -> tuple[np.ndarray, float | None]:
    """Times in seconds, and the clock time at their zero. Clock times are shifted to start at 0."""
    seconds, is_clock = _seconds(cells, header, path, reading)
    first = float(np.fmin.reduce(seconds, initial=np.inf))
    if not np.isfinite(first) or (not is_clock and first < UNIX_TIMES_S[0] / 10):
        return seconds, None
    origin = first if first >= 60 else 0.0  # 00:00:05 is a stopwatch's
    return np.round(seconds - origin, 6), origin


def clock_seconds(text: str) -> float | None:
    """`1:03:51.766` or `3:51.766` in seconds, or None for anything else."""
    parts = re.match(_CLOCK, text.replace(",", "."))
    return (
        3600 * int(parts[1] or 0) + 60 * int(parts[2]) + float(parts[3]) if parts and not parts[4] else None
    )


def clock_of(cell: str) -> float | None:
    """An ISO 8601 date and time, or a Unix time, in seconds since 1970. None for anything else."""
    if re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:", cell):
        stamp = pd.to_datetime(cell, utc=True, errors="coerce")
        return None if pd.isna(stamp) else stamp.timestamp()
    number = to_number(cell) or np.nan
    return number if UNIX_TIMES_S[0] < number < UNIX_TIMES_S[1] else None


def stated_time_unit(header: str) -> str | None:
    """The unit in `Time [s]`, `t_ms` or `seconds_elapsed`."""
    spellings = [split_header(header)[1], *words_of(header)]
    return next((known_unit(word) for word in spellings if quantity_of(word) == "time"), None)


def _seconds(cells: pd.Series, header: str, path: Path, reading: Reading) -> tuple[np.ndarray, bool]:
    """The cells in seconds (since midnight or 1970 for clock times), and whether they are clock times."""
    if cells.dtype.kind == "m":
        return cells.dt.total_seconds().to_numpy(float), False
    if cells.dtype.kind == "M":
        return _since_1970(pd.to_datetime(cells, utc=True)), True
    if cells.dtype.kind in "fiu":
        return _scaled(cells.to_numpy(float, na_value=np.nan), header, path, reading), False
    text = cells.astype(str).where(cells.notna(), "").str.strip()
    filled = (text != "").to_numpy()
    sample = text[filled][:20]
    if sum(to_number(cell) is not None for cell in sample) >= len(sample) / 2:
        return _scaled(number_column(text.to_frame(header), header, path), header, path, reading), False
    if reading.time_format and not re.match(r"\d{4}-\d\d-\d\d", sample.iloc[0]):
        seconds = _formatted(text, reading.time_format)
    else:
        if text.str.contains(",", regex=False).any():
            text = text.str.replace(r"(:\d\d),(\d)", r"\1.\2", regex=True)
        if any(re.match(_CLOCK, cell.replace(",", ".")) for cell in sample):
            seconds = _clock_times(text, header, path)
        else:
            seconds = _dates(text, path)
    if (wrong := np.isnan(seconds) & filled).any():
        raise UserError(
            f"{place_of(path, cells, wrong)}: {header} is {text[wrong].iloc[0]!r}, which is no time. "
            "Correct it, "
            f"or {how_to_declare('time_format', 'FORMAT')} in the notation of strptime."
        )
    return seconds, True


def _scaled(numbers: np.ndarray, header: str, path: Path, reading: Reading) -> np.ndarray:
    numbers = np.where(np.abs(numbers) < 1e30, numbers, np.nan)
    if unit := stated_time_unit(header) or reading.time_unit:
        if reading.time_unit and unit_factor(unit, reading.time_unit) != 1:
            warn(f"{path}: {header} is in {unit}, so the declared {reading.time_unit} was not used.")
        return numbers * (unit_factor(unit, "s") or 1)
    stamps = numbers[~np.isnan(numbers)]
    if not len(stamps):
        return numbers
    steps = np.abs(np.diff(stamps))
    step = float(np.median(steps)) if len(steps) else 0.0
    # The units are a factor of 1000 apart, so a Unix time or a declared rate fits one of them at most.
    for scale in UNITS.values():
        is_unix_time = UNIX_TIMES_S[0] < stamps[0] * scale < UNIX_TIMES_S[1] and step * scale <= 60
        if is_unix_time or 0.8 < step * scale * (reading.sample_rate or 0) < 1.25:
            return numbers * scale
    is_counter = step == 1 and not (stamps % 1).any()
    if is_counter and reading.sample_rate:
        return numbers / reading.sample_rate
    rates = ", ".join(
        f"{1 / (step * scale):.4g} Hz in {unit}" for unit, scale in UNITS.items() if step > 1e-99
    )
    counting = f"If it counts samples, {how_to_declare('sample_rate', 'HZ')}. " if is_counter else ""
    raise UserError(
        f"{path}: {header} does not state its unit, and rises in steps of {step:g}: {rates or 'no rate'}. "
        f"{counting}If it is a time, {how_to_declare('time_unit', 'UNIT')}. "
        f"To pass it over, {how_to_declare('time_column', 'none')} with the sample rate."
    )


def _clock_times(text: pd.Series, header: str, path: Path) -> np.ndarray:
    parts = text.str.extract(_CLOCK)
    hours, minutes, seconds = (pd.to_numeric(parts[at]).to_numpy(float) for at in range(3))
    half = parts[3].fillna("").str.lower().to_numpy(str)
    if np.isnan(hours).all() and not (np.nan_to_num(seconds) % 1).any():
        if "hh:mm" in header.lower() or (half != "").any():
            hours, minutes, seconds = minutes, seconds, seconds * 0
        elif not re.search(r"m:ss|min:s", header.lower()):
            raise UserError(
                f"{path}: {header} has times like {text.max()}, "
                "which could be minutes and seconds or hours and "
                f"minutes. For the former, {how_to_declare('time_format', '%M:%S')}; else %H:%M."
            )
    hours = np.where(half == "", np.nan_to_num(hours), hours % 12 + 12 * (half == "p"))
    return _past_midnight(3600 * hours + 60 * minutes + seconds)


def _formatted(text: pd.Series, time_format: str) -> np.ndarray:
    if time_format == "%M:%S":  # a stopwatch goes on past 59 minutes
        return np.array([clock_seconds(cell) for cell in text], float)
    try:
        seconds = _since_1970(pd.to_datetime(text, format=time_format, utc=True, errors="coerce"))
    except (ValueError, re.error) as error:
        raise UserError(
            f"The declared time format {time_format!r} is not one of strptime ({error})."
        ) from error
    return seconds if re.search("%[Yyd]", time_format) else _past_midnight(seconds % DAY_S)


def _past_midnight(seconds: np.ndarray) -> np.ndarray:
    steps = np.diff(pd.Series(seconds).ffill().to_numpy(), prepend=np.nan)
    return seconds + DAY_S * np.cumsum(steps < -DAY_S / 2)


def _dates(text: pd.Series, path: Path) -> np.ndarray:
    example = text[text != ""].iloc[0]
    if not (date := re.match(_NUMERIC_DATE, example)):
        return _parsed(text)
    year = r"\4" if len(date[4]) == 4 else r"20\4"
    day_first = _parsed(text.str.replace(_NUMERIC_DATE, rf"{year}-\3-\1", regex=True))
    if date[2] == ".":  # nobody puts the month first with dots
        return day_first
    month_first = _parsed(text.str.replace(_NUMERIC_DATE, rf"{year}-\1-\3", regex=True))
    if np.isnan(day_first).sum() != np.isnan(month_first).sum():
        return min(day_first, month_first, key=lambda seconds: np.isnan(seconds).sum())
    apart = (day_first - month_first)[~np.isnan(day_first)]
    if not apart.any():
        return day_first
    time_format = date[2].join(["%d", "%m", "%Y" if len(date[4]) == 4 else "%y"])
    time_format += re.sub(r"\d+:\d+(:\d+)?(\.\d+)?", _clock_format, example[date.end(4) :], count=1)
    message = (
        f"{path}: in {example!r} either the day or the month could come first. "
        f"If it is the day, {how_to_declare('time_format', time_format)}; else swap %d and %m."
    )
    if np.ptp(apart) > 1:
        raise UserError(message)
    warn(f"{message} Until then only the time of day is read.")
    return day_first % DAY_S


def _clock_format(clock: re.Match[str]) -> str:
    return "%H:%M" + (":%S" if clock[1] else "") + (".%f" if clock[2] else "")


def _parsed(text: pd.Series) -> np.ndarray:
    seconds = _since_1970(pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce"))
    # The slow parser would make a date of nearly anything, so it gets only those with a year and a word.
    spelled = np.isnan(seconds)
    spelled[spelled] = text[spelled].str.contains(r"\d{4}.*[A-Za-z]{2}|[A-Za-z]{3}.*\d{4}").to_numpy(bool)
    if spelled.any():
        seconds[spelled] = _since_1970(
            pd.to_datetime(text[spelled], format="mixed", utc=True, errors="coerce")
        )
    return seconds


def _since_1970(stamps: pd.Series) -> np.ndarray:
    return (stamps - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds().to_numpy(float, copy=True)
