"""The figures of a comparison."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zoo.palette import COLOURS
from zoo.report.figures import literal, panels

MARKERS = "osD^vP"
POOLED = "pooled"


def ranking(
    board: pd.DataFrame, names: Sequence[str], scores: Sequence[Sequence[float]], metric: str
) -> Figure:
    """A row for each setting, best first. `scores` are the test scores of its runs."""
    figure, (axis,) = panels(height=1.3 + 0.32 * len(board))
    rows = np.arange(len(board))
    each_run = np.repeat(rows, [len(own) for own in scores])
    axis.scatter(np.concatenate(scores), each_run + 0.2, s=12, color="grey", alpha=0.6, label="test, one run")
    axis.hlines(rows, board["test_low"], board["test_high"], color=COLOURS[0])
    axis.plot(board["test"], rows, "o", color=COLOURS[0], label="test mean, 95 % interval")
    axis.plot(board["val"], rows - 0.2, "D", color=COLOURS[1], markersize=4, label="validation mean")
    axis.set_yticks(rows, [literal(name) for name in names])
    axis.set(xlabel=literal(metric), ylim=(len(board) - 0.4, -0.6))
    axis.grid(axis="x", alpha=0.25)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def effect_plot(table: pd.DataFrame, block: str, metric: str) -> Figure:
    """`table` has a row for each variant, rule and block, where the last block may be `POOLED`."""
    figure, series = _by_rule_and_variant(table, block)
    for axis, positions, rows, style in series:
        axis.vlines(positions, rows["low"], rows["high"], color=style["color"])
        axis.plot(positions, rows["effect"], **style)
    for axis in figure.axes:
        axis.axhline(0, color="black", linewidth=0.8)
    figure.axes[0].set_ylabel(f"change in test {literal(metric)}")
    return _with_legend(figure)


def p_value_plot(table: pd.DataFrame, block: str, alpha: float) -> Figure:
    figure, series = _by_rule_and_variant(table, block)
    for axis, positions, rows, style in series:
        axis.plot(positions, rows["p"], **style)
        hollow: dict[str, Any] = {**style, "label": None, "markerfacecolor": "none", "markersize": 9}
        axis.plot(positions, rows["p_holm"], **hollow)
    for axis in figure.axes:
        axis.axhline(alpha, color="black", linewidth=0.8, linestyle="--")
        axis.set(yscale="log", ylim=(min(table["p"].min(), alpha) / 2, 1.4))
        axis.yaxis.set_major_formatter("{x:g}")
    figure.axes[0].set_ylabel("one-sided p (hollow: Holm)")
    return _with_legend(figure)


def _by_rule_and_variant(
    table: pd.DataFrame, block: str
) -> tuple[Figure, list[tuple[Axes, np.ndarray, pd.DataFrame, dict[str, Any]]]]:
    """A panel for each rule, with the blocks along x and the variants side by side."""
    table = table.assign(**{column: "" for column in ("rule", "block") if column not in table})
    rules, blocks, variants = (list(table[column].unique()) for column in ("rule", "block", "variant"))
    figure, axes = panels(1, len(rules), height=3.2 + 0.12 * len(variants), sharey=True)
    series = []
    for axis, rule in zip(axes, rules, strict=True):
        axis.set_xticks(range(len(blocks)), map(literal, blocks), rotation=90 if len(blocks) > 12 else 0)
        axis.set(title=literal(rule), xlabel=literal(block), xlim=(-0.6, len(blocks) - 0.4))
        if POOLED in blocks:
            axis.axvspan(len(blocks) - 1.5, len(blocks), color="#f3f5f8", zorder=0)
        for index, variant in enumerate(variants):
            rows = table[(table["rule"] == rule) & (table["variant"] == variant)]
            positions = rows["block"].map(blocks.index).to_numpy() + 0.6 * (
                (index + 0.5) / len(variants) - 0.5
            )
            style = {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}
            series.append((axis, positions, rows, style | {"linestyle": "", "label": literal(variant)}))
    return figure, series


def _with_legend(figure: Figure) -> Figure:
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
    )
    return figure
