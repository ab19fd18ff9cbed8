"""Figures of the regression task."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from zoo.data.regression.prepared_sessions import PreparedSession
from zoo.palette import COLOURS
from zoo.report.figures import literal, panels
from zoo.signals.regression.lactate_curve import LactateCurve

CURVES_ACROSS = 3


def session_figure(
    name: str, windows: pd.DataFrame, blood: pd.DataFrame | None, levels: Sequence[float], unit: str
) -> Figure:
    """`windows` has a row per window: time_s, target, model, population, and perhaps low and high."""
    figure, (axis,) = panels(height=2.8)
    minutes = windows.time_s / 60
    axis.plot(minutes, windows.target, color="grey", linewidth=5, alpha=0.4, label="target")
    if windows.population.notna().any():
        axis.plot(minutes, windows.population, color=COLOURS[1], linestyle="--", label="population curve")
    if "low" in windows:
        axis.fill_between(minutes, windows.low, windows.high, alpha=0.2, linewidth=0, label="interval")
    axis.plot(minutes, windows.model, color=COLOURS[0], marker=".", markersize=3, label="estimate")
    if blood is not None:
        axis.plot(blood.time_s / 60, blood.lactate_mmol_l, "D", color=COLOURS[4], label="blood sample")
    for level in levels:
        axis.axhline(level, color="grey", linewidth=0.6, linestyle=":")
    axis.set(title=literal(name), xlabel="time (min)", ylabel=literal(unit))
    low, high = axis.get_ylim()
    axis.set_ylim(min(0, low), max(0, 1.1 * high))
    axis.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def lactate_curves(sessions: Mapping[str, PreparedSession], population: LactateCurve | None) -> Figure:
    """A panel per session: its blood samples, and the curve through those of the steps."""
    columns = min(CURVES_ACROSS, len(sessions))
    figure, axes = panels(-(-len(sessions) // columns), columns, height=2.9, sharex=True, sharey=True)
    for axis, (name, session) in zip(axes, sessions.items(), strict=False):
        blood, curve = session.blood, session.curve
        assert blood is not None
        assert curve is not None
        rates_bpm = np.linspace(30, blood.heart_rate_bpm.max() + 5)
        axis.plot(rates_bpm, curve(rates_bpm), label="own curve")
        if population:
            axis.plot(rates_bpm, population(rates_bpm), linestyle="--", label="population curve")
        for step, face, label in ((True, COLOURS[4], "step"), (False, "none", "rest or recovery")):
            own = blood[blood.step == step]
            axis.plot(own.heart_rate_bpm, own.lactate_mmol_l, "D", color=COLOURS[4], mfc=face, label=label)
        axis.set_title(f"{literal(name)}\nb = {curve.b:.3g} mmol/L, c = {curve.c:.2f}", fontsize="medium")
    for axis in axes[len(sessions) :]:
        axis.set_visible(False)
    axes[0].legend(frameon=False, fontsize="small")
    figure.supxlabel("heart rate (1/min)", fontsize="medium")
    figure.supylabel("lactate (mmol/L)", fontsize="medium")
    return figure


def ranking_figure(weights: pd.Series) -> Figure:
    figure, (axis,) = panels(height=0.9 + 0.24 * len(weights))
    axis.barh(weights.index[::-1], weights.to_numpy()[::-1])
    axis.set_xlabel("weight")
    return figure
