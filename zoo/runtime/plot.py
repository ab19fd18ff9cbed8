"""A quick look at a prediction."""

import pandas as pd
from matplotlib import pyplot
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zoo.errors import UserError
from zoo.io.numbers import in_words
from zoo.palette import COLOURS
from zoo.runtime.series import Curve, Tables, curves_of, intervals_of


def plot_tables(tables: Tables) -> Figure:
    """A panel for each table of intervals, and one for each quantity over time."""
    panels = [
        Curve("confidence" if rows.confidence.notna().all() else name, rows)
        for name, rows in intervals_of(tables).items()
    ]
    for curve in curves_of(tables):
        panels.append(curve)
        if "quality" in curve.rows:
            rows = curve.rows.drop(columns=["low", "high"], errors="ignore")
            panels.append(Curve("quality", rows.assign(value=rows.quality)))
    if not panels:
        raise UserError(f"No table of this prediction ({', '.join(tables)}) has times, so none can be drawn.")
    labels = sorted({label for panel in panels for label in panel.rows.get("label", ())})
    colours = {label: COLOURS[index % len(COLOURS)] for index, label in enumerate(labels)}
    figure, grid = pyplot.subplots(
        len(panels), sharex=True, squeeze=False, figsize=(9, 0.6 + 2 * len(panels)), layout="constrained"
    )
    for axes, panel in zip(grid[:, 0], panels, strict=True):
        table = panel.rows
        for label, rows in table.groupby("label") if "label" in table else [(None, table)]:
            _draw(axes, rows, label, colours.get(label, COLOURS[0]))
        for level, _ in panel.levels:
            axes.axhline(level, color="0.6", linestyle="--", linewidth=0.8)
        axes.set_ylabel(in_words(panel.name))
        if panel.name != "quality" and "accepted" in table and not table["accepted"].any():
            axes.set_title(f"no accepted {in_words(panel.name).partition(' (')[0]}", loc="left")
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


def _draw(axes: Axes, rows: pd.DataFrame, label: object, colour: str) -> None:
    """Values are points, since lines would bridge the stretches that have no result."""
    if "start_s" in rows:
        heights, widths_s = rows.confidence.fillna(1), rows.end_s - rows.start_s
        axes.bar(rows.start_s, heights, widths_s, align="edge", color=colour, label=label)
        return
    if "low" in rows and "high" in rows:
        axes.fill_between(rows.time_s, rows.low, rows.high, color=colour, alpha=0.2, linewidth=0)
    accepted = rows["accepted"].astype(bool) if "accepted" in rows else pd.Series(True, rows.index)
    axes.plot(rows.time_s[accepted], rows.value[accepted], ".", color=colour, label=label)
    if not accepted.all():
        axes.plot(rows.time_s[~accepted], rows.value[~accepted], ".", color="0.75", label="not accepted")
