"""Heart beats in seconds, from times, sample numbers or intervals."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Reading, find_name, how_to_declare
from zoo.io.document import Document
from zoo.io.names import words_of
from zoo.io.sensors.files import read_signals
from zoo.io.sensors.wearables.empatica import EMPATICA_INTERVALS, is_empatica
from zoo.io.tables.files import number_column, read_table
from zoo.io.tables.times import stated_time_unit
from zoo.io.units import unit_factor
from zoo.signals.rate.kinds import LONGEST_BEAT_S

SHORTEST_BEAT_S = 0.1
MAX_DISORDER = 0.1  # the share of steps that may go back in a list of times; among intervals half do
INTERVAL_WORDS = {"rr", "rri", "nn", "nni", "ibi", "interval", "intervals"}


def read_beats(path: Path, name: str, reading: Reading) -> np.ndarray:
    if is_empatica(Document(path)) and (found := read_signals(path).get(EMPATICA_INTERVALS)):
        beats_s = np.sort(
            np.r_[found.times_s, found.times_s - found.values]
        )  # a gap hides an interval's start
        return beats_s[np.diff(beats_s, prepend=-np.inf) > SHORTEST_BEAT_S]
    table, wanted = read_seconds_table(path, reading), reading.columns.get(name, name)
    if (header := find_name(table.columns, wanted)) is None:
        raise UserError(
            f"{path} needs a column named {wanted}. It has {', '.join(table.columns)}. "
            "For one with the times of beats, their sample numbers or their intervals, "
            f"{how_to_declare('columns', f'{name}=COLUMN')}."
        )
    cells = number_column(table, header, path)
    numbers, unit = cells[np.isfinite(cells)], reading.time_unit or stated_time_unit(header)
    if len(numbers) < 2:
        raise UserError(f"{path} holds fewer than two beats. Give a longer recording.")
    steps = np.diff(numbers)
    if min((steps <= 0).mean(), (steps >= 0).mean()) > MAX_DISORDER and INTERVAL_WORDS & {*words_of(header)}:
        numbers = _summed(numbers, len(cells), path)
    elif min((steps < 0).mean(), (steps > 0).mean()) > MAX_DISORDER or not steps.any():
        raise UserError(
            f"{path}: the values of {header} do not rise, so they are no times of beats. "
            "If they are intervals, name the column rr_ms or rr_s, and give that name to --column. "
            "If they are times, sort them."
        )
    elif (steps < 0).any() and (steps > 0).any():
        warn(f"{path}: {np.count_nonzero(steps < 0)} of its beats are out of order, and were sorted.")
    if repeats := len(numbers) - len(numbers := np.unique(numbers)):
        warn(f"{path} lists {repeats} of its beats twice. Each was counted once.")
    if reading.sample_rate and not reading.time_unit and are_sample_numbers(numbers) and unit in (None, "s"):
        beats_s = numbers / reading.sample_rate
    else:
        if reading.sample_rate:
            warn(f"{path}: {header} holds no sample numbers, so the declared sample rate was not used.")
        beats_s = numbers * (unit_factor(unit or "s", "s") or 1.0)
    check_pace(
        beats_s,
        path,
        f"If they are sample numbers, {how_to_declare('sample_rate', 'HZ')}. "
        f"If they are times in another unit, {how_to_declare('time_unit', 'UNIT')}.",
    )
    return beats_s


def are_sample_numbers(numbers: np.ndarray) -> bool:
    """Whole numbers that are too far apart to be seconds."""
    return len(numbers) > 1 and not (numbers % 1).any() and bool(np.median(np.diff(numbers)) > LONGEST_BEAT_S)


def check_pace(beats_s: np.ndarray, place: object, remedy: str) -> None:
    if len(beats_s) > 1 and not SHORTEST_BEAT_S <= (usual_s := np.median(np.diff(beats_s))) <= LONGEST_BEAT_S:
        raise UserError(f"{place}: its beats are {usual_s:g} s apart, which is no heart rate. {remedy}")


def read_seconds_table(path: Path, reading: Reading) -> pd.DataFrame:
    """Times to the millisecond, such as 28.816, look like grouped thousands. As seconds they never are."""
    try:
        return read_table(path, reading=reading)
    except UserError:
        if reading.decimal:
            raise
        return read_table(path, reading=replace(reading, decimal="."))


def _summed(intervals: np.ndarray, rows: int, path: Path) -> np.ndarray:
    kept = intervals[intervals > 0]
    if len(kept) < 2:
        raise UserError(f"{path} holds fewer than two intervals above 0. Give a longer recording.")
    if len(kept) < rows:
        warn(f"{path}: {rows - len(kept)} of its intervals are blank or 0, so what follows may come early.")
    return np.cumsum(np.r_[0, kept])
