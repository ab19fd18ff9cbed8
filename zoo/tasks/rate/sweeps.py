"""The report's section on CLIE's two thresholds: each swept alone, and both together."""

import numpy as np
import pandas as pd

from zoo.palette import COLOURS
from zoo.report.figures import panels
from zoo.report.page import Section
from zoo.tasks.rate.coverage import mq, nmq, relative_errors

QUANTILES = np.linspace(0, 0.9, 10)


def swept(windows: pd.DataFrame) -> pd.DataFrame:
    """The error and the coverage, both in per cent, for each pair of thresholds. The lowest is none."""
    errors, first, second = relative_errors(windows), mq(windows), nmq(windows)
    rows = []
    for least_mq in np.unique(np.quantile(first, QUANTILES)):
        for least_nmq in np.unique(np.quantile(second, QUANTILES)):
            chosen = (first >= least_mq) & (second >= least_nmq)
            rows.append(
                (least_mq, least_nmq, errors[chosen].mean() if chosen.any() else np.nan, 100 * chosen.mean())
            )
    return pd.DataFrame(rows, columns=["MQ", "NMQ", "error", "coverage"])


def threshold_sweeps(windows: pd.DataFrame) -> Section:
    table, (figure, axes) = swept(windows), panels(2, 2, height=3.2)
    for axis, name, other in zip(axes, ("MQ", "NMQ"), ("NMQ", "MQ"), strict=False):
        alone = table[table[other] == table[other].min()]
        for twin, column, colour in zip((axis, axis.twinx()), ("error", "coverage"), COLOURS, strict=False):
            twin.plot(alone[name], alone[column], marker=".", color=colour)
            twin.set_ylabel(f"{column} (%)", color=colour)
            twin.set_ylim(bottom=0)
            twin.spines["top"].set_visible(False)
        axis.set_xlabel(f"threshold of {name}")
    for axis, column, colours in zip(axes[2:], ("error", "coverage"), ("magma_r", "viridis"), strict=True):
        grid = table.pivot_table(column, "NMQ", "MQ", dropna=False)
        figure.colorbar(axis.imshow(grid, colours, aspect="auto", origin="lower"), label=f"{column} (%)")
        axis.set_xticks(range(0, grid.shape[1], 2), [f"{value:.2g}" for value in grid.columns[::2]])
        axis.set_yticks(range(0, grid.shape[0], 2), [f"{value:.2g}" for value in grid.index[::2]])
        axis.set(xlabel="threshold of MQ", ylabel="threshold of NMQ")
    text = "CLIE's mean relative error and coverage on these windows. The thresholds step by tenths of them."
    return Section("Sweeps of CLIE's thresholds", text, figures=[figure])
