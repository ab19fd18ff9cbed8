"""A quick look at a prediction."""

from collections.abc import Mapping

import pandas as pd
from matplotlib import pyplot
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zoo.palette import COLOURS
from zoo.runtime.prediction import in_words

DRAWN = ("events", "rate", "values")
NOT_DRAWN = ("time_s", "label", "accepted", "low", "high")


def plot_tables(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for the events, and one for each quantity of the rates or values."""
    panels = [
        (table, column)
        for name, table in tables.items()
        if name in DRAWN
        for column in (["confidence"] if name == "events" else table.columns)
        if column not in NOT_DRAWN
    ]
    labels = sorted({label for table in tables.values() for label in table.get("label", ())})
    colours = {label: COLOURS[index % len(COLOURS)] for index, label in enumerate(labels)}
    figure, grid = pyplot.subplots(
        len(panels), sharex=True, squeeze=False, figsize=(9, 0.6 + 2 * len(panels)), layout="constrained"
    )
    for axes, (table, column) in zip(grid[:, 0], panels, strict=True):
        for label, rows in table.groupby("label") if "label" in table else [(None, table)]:
            _draw(axes, rows, column, label, colours.get(label, COLOURS[0]))
        axes.set_ylabel(in_words(column))
        if column == "rate_per_min" and "accepted" in table and not table["accepted"].any():
            axes.set_title("no accepted rate", loc="left")
        axes.spines[["top", "right"]].set_visible(False)
    marks: dict[str, Artist] = {}
    for axes in grid[:, 0]:
        for mark, name in zip(*axes.get_legend_handles_labels(), strict=True):
            marks.setdefault(name, mark)
    if marks:
        grid[0, 0].legend(
            marks.values(), marks, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(COLOURS), frameon=False
        )
    grid[-1, 0].set_xlabel("time (s)")
    return figure


def _draw(axes: Axes, rows: pd.DataFrame, column: str, label: object, colour: str) -> None:
    """Points rather than lines, which would bridge the stretches that have no result."""
    if "start_s" in rows:
        axes.bar(
            rows.start_s, rows[column], rows.end_s - rows.start_s, align="edge", color=colour, label=label
        )
        return
    if "low" in rows:
        axes.fill_between(rows.time_s, rows.low, rows.high, color=colour, alpha=0.2, linewidth=0)
    accepted = rows["accepted"].astype(bool) if "accepted" in rows else pd.Series(True, rows.index)
    axes.plot(rows.time_s[accepted], rows[column][accepted], ".", color=colour, label=label)
    if not accepted.all():
        axes.plot(rows.time_s[~accepted], rows[column][~accepted], ".", color="0.75", label="not accepted")
