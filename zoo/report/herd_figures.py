"""The figures of `zoo herd`."""

import numpy as np
import pandas as pd
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from zoo.palette import COLOURS
from zoo.report.figures import literal, panels

BLUE, ORANGE, GREEN, RED = (COLOURS[index] for index in (0, 1, 2, 4))
COUNT = "coughs in 24 h"


def pen_figure(pen: str, watched: pd.DataFrame, diagnoses: pd.DataFrame | None) -> Figure:
    figure, (axis,) = panels(height=2.9)
    hour = pd.Timedelta(hours=1)
    ends = watched.index + hour
    axis.plot(ends, watched.count_24h, color=BLUE, label="count")
    axis.plot(
        ends, watched.baseline.where(watched.count_24h.notna()), color="grey", linewidth=1, label="baseline"
    )
    axis.plot(ends, watched.limit, color=RED, linewidth=1, linestyle=":", label="alarm limit")
    edges = ends.insert(0, watched.index[0])
    for flags, delay, style in (
        (
            watched.heard_s == 0,
            0,
            {"label": "no data", "facecolor": "#e4e4e4", "hatch": "///", "edgecolor": "#aaa"},
        ),
        (watched.alarm, 1, {"label": "alarm", "facecolor": ORANGE, "alpha": 0.35}),
    ):
        heights = np.append(flags, False).astype(float)
        axis.fill_between(
            edges + delay * hour,
            heights,
            step="post",
            linewidth=0,
            transform=axis.get_xaxis_transform(),
            **style,
        )
    top = np.nan_to_num(watched[["count_24h", "limit"]].max().max())
    axis.set(ylabel=COUNT, ylim=(0, max(1.08 * top, 1)), xlim=(edges[0], edges[-1] + hour))
    axis.set_title(literal(pen), loc="left", fontweight="bold")
    axis.xaxis.set_major_formatter(ConciseDateFormatter(axis.xaxis.get_major_locator()))
    if diagnoses is not None and len(diagnoses):
        right = axis.twinx()
        right.plot(
            diagnoses.date + 12 * hour, diagnoses.diagnosed, "D", color=GREEN, markersize=4, label="diagnosed"
        )
        most = max(1, diagnoses.diagnosed.max())
        right.set(ylabel="calves diagnosed", ylim=(-0.04 * most, 1.1 * most))
        right.yaxis.set_major_locator(MaxNLocator(integer=True))
        right.spines["top"].set_visible(False)
    figure.legend(frameon=False, fontsize="small", loc="outside lower center", ncols=6)
    return figure


def diagnoses_figure(diagnoses: pd.DataFrame) -> Figure:
    figure, (axis,) = panels(height=3.4)
    groups = diagnoses.groupby("pen")
    for index, (_, own) in enumerate(groups):
        axis.plot(own.diagnosed, own.count_24h, "os^Dv"[index % 5], alpha=0.7)
    axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    axis.set(xlabel="calves diagnosed", ylabel=COUNT, ylim=(0, None))
    names = [literal(str(pen)) for pen, _ in groups]
    figure.legend(axis.lines, names, frameon=False, loc="outside right upper", ncols=1 + len(names) // 14)
    return figure
