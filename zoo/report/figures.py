"""The look of all figures, and those that every task uses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zoo.palette import COLOURS
from zoo.report.interpretation import LearnedBands, LearnedSpectrogram
from zoo.scoring.agreement import agreement


def panels(rows: int = 1, columns: int = 1, height: float = 3.0, **shared: bool) -> tuple[Figure, list[Axes]]:
    """A page-wide figure and its axes, row by row. Avoids pyplot, which keeps figures alive."""
    figure = Figure(figsize=(9.6, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)  # type: ignore[call-overload]
    for axis in axes:
        axis.set_prop_cycle(color=COLOURS)
        axis.spines[["top", "right"]].set_visible(False)
    return figure, axes


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def learning_curves(history: pd.DataFrame, objective: str | None = None) -> Figure:
    """The losses, and beside them the objective on validation if the epochs have it."""
    epochs = history.groupby("epoch").last()
    figure, axes = panels(1, 1 + (f"val/{objective}" in epochs))
    for column, name in (("train/loss", "training"), ("val/loss", "validation")):
        curve = epochs[column].dropna()
        axes[0].plot(curve.index, curve, marker=".", label=name)
    if len(curve):
        axes[0].axvline(curve.idxmin(), color="grey", linestyle=":", label="lowest validation loss")
    axes[0].set_ylabel("loss")
    axes[0].legend(frameon=False)
    for axis in axes[1:]:
        axis.plot(epochs[f"val/{objective}"].dropna(), marker=".", color=COLOURS[1])
        axis.set_ylabel(literal(f"validation {objective}"))
    for axis in axes:
        axis.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axis.set_xlabel("epoch")
    return figure


def bland_altman(pairs: Mapping[str, tuple[np.ndarray, np.ndarray]], unit: str) -> Figure:
    """A panel for each named pair of estimates and references."""
    figure, axes = panels(1, len(pairs), sharey=True)
    for axis, (name, (estimates, references)) in zip(axes, pairs.items(), strict=True):
        limits = agreement(estimates, references)
        axis.scatter((estimates + references) / 2, estimates - references, s=16, alpha=0.7, linewidths=0)
        axis.axhline(limits.bias, color="black", linewidth=1, label=f"bias {limits.bias:.2f}")
        if np.isfinite(limits.low):
            axis.axhline(
                limits.low, color="grey", linestyle="--", label=f"{limits.low:.2f} to {limits.high:.2f}"
            )
            axis.axhline(limits.high, color="grey", linestyle="--")
        axis.set(title=literal(name), xlabel=f"mean of estimate and reference ({unit})")
        axis.legend(fontsize="small")
    axes[0].set_ylabel(f"estimate - reference ({unit})")
    return figure


def learned_spectrogram(spectrogram: LearnedSpectrogram) -> Figure:
    figure, (left, right) = panels(1, 2, sharey=True)
    difference = spectrogram.learned - spectrogram.static
    reach = max(float(np.abs(difference).max()), 1e-6)
    extent = (0, spectrogram.duration_s, 0, len(difference))
    for axis, title, image, colours, limits in (
        (left, "learned", spectrogram.learned, "magma", (0, 1)),
        (right, "learned - static", difference, "PuOr", (-reach, reach)),
    ):
        drawn = axis.imshow(image, colours, aspect="auto", origin="lower", extent=extent, clim=limits)
        figure.colorbar(drawn, label="scaled level")
        axis.set(title=title, xlabel="time (s)")
    left.set_ylabel("Mel band")
    return figure


def learned_bands(bands: LearnedBands) -> Figure:
    """The first training is drawn boldly, and any others faintly behind it."""
    figure, axes = panels(2, 3, height=2.4)
    start = bands.initial
    for index, learned in enumerate([*bands.learned, start]):
        style: dict = {"color": COLOURS[0], "alpha": 0.3 if index else 1, "linewidth": 0.8 if index else 1.8}
        if learned is start:
            style = {"color": "grey", "linestyle": ":"}
        curves = {
            "shift of the centre (Hz)": learned.centre_hz - start.centre_hz,
            "width against the start": learned.width_hz / start.width_hz,
            "memory of the gain (s)": learned.memory_s,
            "PCEN exponent": learned.evening_out,
            "floor (dB)": learned.floor_db,
        }
        for axis, (name, values) in zip(axes, curves.items(), strict=False):
            axis.plot(start.centre_hz, values, **style)
            axis.set(xscale="log", xlabel="band at the start (Hz)", ylabel=name)
    lines = axes[0].lines
    named = {"start": lines[-1], "learned": lines[0]} | ({"other runs": lines[1]} if len(lines) > 2 else {})
    axes[-1].legend(named.values(), named, frameon=False, loc="center")
    axes[-1].set_axis_off()
    return figure
