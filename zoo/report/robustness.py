"""Scores against the signal-to-noise ratio."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from zoo.report.figures import literal, panels

AXIS_TITLES = {"f1": "F1", "rate_mae": "rate MAE (1/min)"}


def snr_curves(metrics_by_snr_db: Mapping[float, Mapping[str, float]], classes: Sequence[str]) -> Figure:
    scores = pd.DataFrame(metrics_by_snr_db).T.sort_index()
    shown = [key for key in AXIS_TITLES if any(f"{label}/{key}" in scores for label in classes)]
    figure, axes = panels(1, len(shown))
    for axis, key in zip(axes, shown, strict=True):
        for label in classes:
            if f"{label}/{key}" in scores:
                (line,) = axis.plot(scores[f"{label}/{key}"], marker="o", label=literal(label))
            if (baseline := f"baseline/{label}/{key}") in scores:
                axis.plot(scores[baseline], ":", color=line.get_color(), label=literal(f"{label}, baseline"))
        axis.set(xlabel="SNR (dB)", ylabel=AXIS_TITLES[key], ylim=(0, 1.03 if key == "f1" else None))
    axes[0].legend(frameon=False, fontsize="small")
    return figure
