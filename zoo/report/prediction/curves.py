"""Rates and values as a page holds them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from zoo.io.numbers import in_words
from zoo.palette import COLOURS
from zoo.runtime.series import BOUNDS, VERDICT, Curve, curves_of

MOST_ROWS = 20_000


def describe_curve(curve: Curve, colours: Mapping[str, str]) -> dict[str, Any]:
    """A series for each label, thinned to a size that a page can hold."""
    table = curve.rows[curve.rows["value"].notna()]
    groups = list(table.groupby("label", sort=False)) if "label" in table else [("", table)]
    every = max(1, math.ceil(max((len(rows) for _, rows in groups), default=0) / MOST_ROWS))
    columns = {"time_s": "timesS", "value": "values"} | {n: n for n in (*BOUNDS, *VERDICT) if n in table}
    series = [
        {"name": label, "colour": colours.get(str(label), COLOURS[0])}
        | {key: _listed(rows[name].iloc[::every]) for name, key in columns.items()}
        for label, rows in groups
    ]
    spans_s = _spans_s(curve.name, table)
    return {
        "title": in_words(curve.name) + (f", one row in {every}" if every > 1 else ""),
        "series": series,
        "levels": curve.levels,
        "reachS": every * float(np.median(np.diff(spans_s))) if len(table) else 0,
        "accepted": _joined(spans_s[table["accepted"].to_numpy(bool)]) if "accepted" in table else None,
    }


def curve_of(table: pd.DataFrame, colours: Mapping[str, str]) -> dict[str, Any]:
    """The same, of the first quantity in a table of rates or values."""
    return describe_curve(curves_of({"values": table})[0], colours)


def _spans_s(name: str, table: pd.DataFrame) -> np.ndarray:
    """The time that each row covers: the cycle before it for a rate of events, and otherwise its step."""
    times_s = table["time_s"].to_numpy(float)
    if "label" in table and name.endswith("_per_min"):
        return np.c_[times_s - 60 / table["value"].to_numpy(float).clip(0.1), times_s]
    steps_s = np.diff(np.unique(times_s))
    step_s = np.median(steps_s) if len(steps_s) else 1
    return np.c_[times_s - step_s / 2, times_s + step_s / 2]


def _joined(spans_s: np.ndarray) -> list[list[float]]:
    stretches: list[list[float]] = []
    for start_s, end_s in sorted(spans_s.round(2).tolist()):
        if stretches and start_s <= stretches[-1][1] + 0.02:
            stretches[-1][1] = max(stretches[-1][1], end_s)
        else:
            stretches.append([start_s, end_s])
    return stretches


def _listed(column: pd.Series) -> list[float | None]:
    if column.dtype == bool:
        return column.astype(int).tolist()
    digits = ".2f" if column.name == "time_s" else ".4g"
    return [float(f"{value:{digits}}") if math.isfinite(value) else None for value in column]
