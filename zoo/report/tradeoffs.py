"""The figures that help to choose a setting: its score against its cost, and against each axis."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from zoo.palette import COLOURS
from zoo.report.comparison import MARKERS
from zoo.report.figures import literal, panels
from zoo.scoring.cost import COSTS, with_prefix

MAX_LEVELS = 8  # an axis with more numbers than this is drawn to scale
MAX_AXES = 9
MAX_LABELS = 12


def pareto_front(costs: np.ndarray, gains: np.ndarray) -> list[int]:
    """The indices, cheapest first, of the points that no other equals in both and beats in one."""
    front: list[int] = []
    for index in np.lexsort((-gains, costs)).tolist():
        if not front or gains[index] > gains[front[-1]]:
            front.append(index)
    return front


def cost_plot(
    board: pd.DataFrame,
    scores: pd.Series,
    higher_is_better: bool,
    limits: Mapping[str, float],
    chosen_rank: int | None,
    coloured_by: str | None,
) -> Figure:
    """A panel for each cost on the leaderboard. `scores` are of its rows, and their name is the label."""
    names = [name for name in COSTS if name in board and board[name].notna().any()]
    figure, axes = panels(math.ceil(len(names) / 2), min(len(names), 2), height=3.4, sharey=True)
    kinds = board[coloured_by] if coloured_by else pd.Series("", board.index)
    for axis, name in zip(axes, names, strict=False):
        known = board[name].notna() & scores.notna()
        costs, own, ranks = board.loc[known, name].clip(lower=1), scores[known], board.loc[known, "rank"]
        for index, kind in enumerate(_levels(kinds)):
            rows = kinds[known] == kind
            label = literal(f"{coloured_by}={kind}"[-40:]) if coloured_by else None
            colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
            axis.scatter(costs[rows], own[rows], 28, colour, marker=marker, alpha=0.8, lw=0, label=label)
        front = pareto_front(costs.to_numpy(), own.to_numpy() * (1 if higher_is_better else -1))
        axis.step(
            costs.iloc[front], own.iloc[front], "0.3", where="post", lw=1, zorder=0, label="Pareto front"
        )
        for index in front[-MAX_LABELS:]:
            point = (costs.iloc[index], own.iloc[index])
            offset = (-7, 4 if higher_is_better else -10)
            axis.annotate(
                str(ranks.iloc[index]), point, offset, textcoords="offset points", ha="right", size=8
            )
        if (chosen := ranks == chosen_rank).any():
            axis.scatter(costs[chosen], own[chosen], 150, "none", edgecolors="black", label="chosen")
        _cost_axis(axis, name, limits.get(name))
    for axis in axes[::2]:
        axis.set_ylabel(literal(str(scores.name)))
    for axis in axes[len(names) :]:
        axis.set_axis_off()
    entries = {label: handle for axis in axes for handle, label in zip(*axis.get_legend_handles_labels())}  # noqa: B905
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=4, frameon=False)
    return figure


def _cost_axis(axis: Axes, name: str, limit: float | None) -> None:
    axis.set(xscale="log", xlabel=COSTS[name])
    axis.margins(0.08, 0.1)
    if limit:
        axis.axvline(limit, color=COLOURS[4], linestyle="--", linewidth=1, label="budget")
    low, high = axis.get_xlim()
    low, high = min(low, high / 3), max(high, (limit or 0) * 1.2)  # wide enough for a tick or two
    if limit:
        axis.axvspan(limit, high, color="#f3f5f8", zorder=-1)
    axis.set_xlim(low, high)
    axis.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    axis.xaxis.set_major_formatter(lambda value, _: with_prefix(value))
    axis.xaxis.set_minor_formatter(NullFormatter())


def variance_explained(values: pd.Series, scores: pd.Series) -> float:
    """The share of the scores' variance that lies between an axis' values, less what chance would put there.

    This is epsilon squared. Many different numbers are taken in quarters.
    """
    numbers = _as_numbers(values)
    groups = scores.groupby(
        values if numbers is None else pd.qcut(numbers, 4, labels=False, duplicates="drop")
    )
    if len(scores) <= groups.ngroups or not scores.var() > 0:
        return math.nan
    within = (scores - groups.transform("mean")).pow(2).sum() / (len(scores) - groups.ngroups)
    return max(0.0, 1 - within / scores.var())


def axes_plot(board: pd.DataFrame, scores: pd.Series, keys: Sequence[str]) -> Figure:
    """A panel for each of the axes `keys`, the one that mattered most first."""
    board, scores = board[scores.notna()], scores.dropna()
    shares = pd.Series({key: variance_explained(board[key], scores) for key in keys})
    shares = shares.sort_values(ascending=False, kind="stable").head(MAX_AXES)
    figure, axes = panels(math.ceil(len(shares) / 3), min(len(shares), 3), sharey=True)
    for axis, (key, share) in zip(axes, shares.items(), strict=False):
        if (numbers := _as_numbers(board[key])) is not None:
            axis.scatter(numbers, scores, 18, alpha=0.6, lw=0)
            axis.set_xscale("log" if 0 < 20 * numbers.min() < numbers.max() else "linear")
        else:
            _by_level(axis, board[key], scores)
        title = "" if math.isnan(share) else f"explains {100 * share:.0f} %"
        axis.set(xlabel=literal(str(key)), title=title)
    for axis in axes[::3]:
        axis.set_ylabel(literal(str(scores.name)))
    for axis in axes[len(shares) :]:
        axis.set_axis_off()
    return figure


def _by_level(axis: Axes, values: pd.Series, scores: pd.Series) -> None:
    levels = _levels(values)
    places = values.map(levels.index)
    jitter = np.random.default_rng(0).uniform(-0.15, 0.15, len(places))
    axis.scatter(places + jitter, scores, 18, alpha=0.6, lw=0)
    means = scores.groupby(places).mean()
    axis.hlines(means, means.index - 0.3, means.index + 0.3, color="black", linewidth=1.5)
    labels = [literal(level[-24:]) for level in levels]
    slanted = sum(map(len, labels)) > 28
    axis.set_xticks(range(len(levels)), labels, rotation=40 * slanted, ha="right" if slanted else "center")
    axis.set_xlim(-0.6, len(levels) - 0.4)


def _levels(values: pd.Series) -> list[str]:
    """With numbers in their own order: 8 before 16."""
    order = pd.DataFrame({"number": pd.to_numeric(values, errors="coerce"), "text": values})
    return order.sort_values(["number", "text"])["text"].unique().tolist()


def _as_numbers(values: pd.Series) -> pd.Series | None:
    numbers = pd.to_numeric(values, errors="coerce")
    return numbers if numbers.notna().all() and numbers.nunique() > MAX_LEVELS else None
