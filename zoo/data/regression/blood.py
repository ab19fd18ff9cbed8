"""A session's blood samples, with the heart rate at which each was drawn."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.io.channels import find_name
from zoo.io.labels.shared import rows_for
from zoo.io.sensors.files import Reading
from zoo.io.tables.files import number_column, read_table
from zoo.io.tables.times import DAY_S, timeline_of
from zoo.io.units import split_header
from zoo.signals.regression.sensors import HEART_RATE
from zoo.signals.regression.session_files import BLOOD
from zoo.signals.regression.sessions import Session

SAMPLE_SPAN_S = 10.0  # a sample is compared with the mean over this long before its time
MMOL_L_IN = {"": 1.0, "mmol/l": 1.0, "mm": 1.0, "mg/dl": 1 / 9.008}
_STEP = re.compile(r"step|canter|\d+$")
_NO_STEP = re.compile(r"rest|warm|recovery")


def read_blood(
    path: Path, session: Session, reading: Reading, recording: Recording | None = None
) -> pd.DataFrame:
    """`time_s` on the session's clock, `lactate_mmol_l`, `heart_rate_bpm`, and whether it ends a `step`.

    Of a table with a session, file or subject column, only the rows of `recording` are read.
    """
    table = read_table(path, as_text=True, reading=reading)
    if recording:
        table = rows_for(recording.path, table, path, subject=recording.subject, columns=recording.columns)
        if table.empty:
            raise UserError(f"{path} has no samples of {recording.name}. Check its session column.")
    time, stage, lactate = (_header(table, name, path, reading) for name in ("time", "stage", "lactate"))
    if (unit := split_header(lactate)[1]).lower() not in MMOL_L_IN:
        raise UserError(f"{path}: lactate is in {unit}. Give it in mmol/L or mg/dL.")
    times_s, clock_s = timeline_of(table[time], time, path, reading)
    if session.clock.start_s is None and clock_s is not None and clock_s < DAY_S:
        times_s += clock_s  # a stopwatch's reading, since the sensors know no time of day
    numbers = read_table(path, reading=reading).loc[table.index]
    blood = pd.DataFrame(
        {
            "time_s": times_s + session.clock.shift_s(BLOOD, clock_s),
            "lactate_mmol_l": number_column(numbers, lactate, path) * MMOL_L_IN[unit.lower()],
            "heart_rate_bpm": number_column(numbers, HEART_RATE, path)
            if find_name(table, HEART_RATE)
            else np.nan,
            "step": np.array([_is_step(cell, path) for cell in table[stage]], bool),
        }
    ).dropna(subset="lactate_mmol_l")

    trace = session.channels[HEART_RATE]
    for row, time_s in blood.time_s[blood.heart_rate_bpm.isna()].items():
        before = trace.values[(trace.times_s >= time_s - SAMPLE_SPAN_S) & (trace.times_s <= time_s)]
        if len(before):
            blood.loc[row, "heart_rate_bpm"] = before.mean()
        elif blood.step[row] or np.isnan(time_s):
            message = (
                f"{path}: there is no heart rate in the {SAMPLE_SPAN_S:g} s before the sample at "
                f"{table[time].iloc[row]!r}, so the curve leaves it out. "
                "Check its time, or note its heart_rate."
            )
            warn(message)
    return blood


def _header(table: pd.DataFrame, name: str, path: Path, reading: Reading) -> str:
    if (header := find_name(table, reading.columns.get(name, name))) is None:
        raise UserError(f"{path} needs the columns time_s, stage and lactate_mmol_l, but has no {name}.")
    return header


def _is_step(stage: str, path: Path) -> bool:
    plain = stage.strip().lower()
    if not _STEP.match(plain) and not _NO_STEP.match(plain):
        raise UserError(
            f"{path}: a stage is {stage!r}. Write rest, warm-up, step 1, step 2, ... or recovery."
        )
    return bool(_STEP.match(plain))
