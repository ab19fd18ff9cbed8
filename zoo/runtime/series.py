"""What a prediction's tables hold over time, told from their columns, so that any task's can be drawn.

| columns                                   | drawn as                                                |
|-------------------------------------------|---------------------------------------------------------|
| `start_s,end_s,label`                     | labelled intervals                                      |
| `start_s,end_s` and `p_<class>` columns   | a probability curve for each class                      |
| `time_s` (or `start_s,end_s`) and numbers | a curve for each number, with `<name>_low,<name>_high`  |
| a curve's name, then `time_s`             | the levels that the curve crosses                       |
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

Tables = Mapping[str, pd.DataFrame]
SPAN = ["start_s", "end_s"]
PROBABILITY_PREFIX = "p_"
BOUNDS = ("low", "high")
VERDICT = ("quality", "accepted")
NO_QUANTITIES = ("time_s", "label", *BOUNDS, *VERDICT)
USUAL_TABLES = ("events", "rate", "values")


@dataclass(frozen=True)
class Curve:
    """One quantity over time.

    `rows` has `time_s` and `value`, and may have `label` (one series each), `low`, `high`, `quality` and
    `accepted`. `levels` are pairs of a value and the time at which it was first reached, or None.
    """

    name: str
    rows: pd.DataFrame
    levels: tuple[tuple[float, float | None], ...] = ()


def intervals_of(tables: Tables) -> dict[str, pd.DataFrame]:
    """The tables of labelled intervals, as `start_s,end_s,label,confidence`. An unknown confidence is NaN."""
    return {
        name: table.reindex(columns=[*SPAN, "label", "confidence"]).astype({"label": str})
        for name, table in tables.items()
        if {*SPAN, "label"} <= set(table) and not probability_columns(table)
    }


def curves_of(tables: Tables) -> list[Curve]:
    intervals = intervals_of(tables)
    return [
        Curve(name, rows, _levels_of(name, tables))
        for table_name, table in tables.items()
        if table_name not in intervals
        for name, rows in _quantities(table)
    ]


def probability_columns(table: pd.DataFrame) -> dict[str, str]:
    """The `p_<class>` columns of a table of windows, by class."""
    names = [name for name in map(str, table) if name.startswith(PROBABILITY_PREFIX) and "label" in table]
    return {name.removeprefix(PROBABILITY_PREFIX): name for name in names}


def _quantities(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    if set(SPAN) <= set(table):
        table = table.assign(time_s=table[SPAN].mean(axis=1)).drop(columns=SPAN)
    elif list(table.columns[:1]) != ["time_s"]:
        return
    if classes := probability_columns(table):
        wide = table[["time_s", *classes.values()]].set_axis(range(len(classes) + 1), axis=1)
        rows = wide.melt(0, var_name="label").rename(columns={0: "time_s"})
        yield "probability", rows.assign(label=np.array(list(classes))[rows["label"].to_numpy(int) - 1])
        return
    bounds = {f"{name}_{bound}" for name in table for bound in BOUNDS}
    others = {*NO_QUANTITIES, *bounds}
    # An empty table that was read from CSV has no types.
    names = [name for name in (table if table.empty else table.select_dtypes("number")) if name not in others]
    for name in names:
        shared = ["time_s", "label", *VERDICT, *(BOUNDS if name == names[0] else ())]
        columns = {each: each for each in shared} | {f"{name}_{b}": b for b in BOUNDS} | {name: "value"}
        yield str(name), table[[each for each in columns if each in table]].rename(columns=columns)


def _levels_of(name: str, tables: Tables) -> tuple[tuple[float, float | None], ...]:
    for table in tables.values():
        if list(table.columns[:2]) == [name, "time_s"]:
            pairs = zip(table[name], table["time_s"], strict=True)
            return tuple((float(level), None if pd.isna(at_s) else float(at_s)) for level, at_s in pairs)
    return ()
