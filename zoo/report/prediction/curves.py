"""Rates and values as a page holds them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from zoo.palette import COLOURS
from zoo.runtime.prediction import in_words

MOST_ROWS = 20_000


def curve_of(table: pd.DataFrame, colours: Mapping[str, str]) -> dict[str, Any]:
    """A table of `time_s` and then a quantity, with a series for each label."""
    quantity, every = table.columns[1], max(1, math.ceil(len(table) / MOST_ROWS))
    table = table[table[quantity].notna()]
    columns = {"time_s": "timesS", quantity: "values"} | {
        name: name for name in ("low", "high", "quality", "accepted") if name in table
    }
    series = [
        {"name": label, "colour": colours.get(str(label), COLOURS[0])}
        | {key: _listed(rows[name].iloc[::every]) for name, key in columns.items()}
        for label, rows in (table.groupby("label") if "label" in table else [("", table)])
    ]
    spans_s = _spans_s(table)
    return {
        "title": in_words(quantity) + (f", one row in {every}" if every > 1 else ""),
        "series": series,
        "reachS": every * float(np.median(np.diff(spans_s))) if len(table) else 0,
        "accepted": _joined(spans_s[table["accepted"].to_numpy(bool)]) if "accepted" in table else None,
    }


def _spans_s(table: pd.DataFrame) -> np.ndarray:
    """The time that each row speaks for: the cycle before it if it comes from events, or else its step."""
    times_s = table["time_s"].to_numpy(float)
    if "label" in table:
        return np.c_[times_s - 60 / table["rate_per_min"].to_numpy(float), times_s]
    step_s = np.median(np.diff(times_s)) if len(times_s) > 1 else 1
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
