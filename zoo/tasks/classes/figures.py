"""Figures of the classes task."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from zoo.data.intervals import Intervals
from zoo.data.signals.signal import Signal
from zoo.palette import COLOURS
from zoo.report.figures import literal, panels
from zoo.report.signals import draw_signal
from zoo.runtime.spec import Spec
from zoo.scoring.reliability import reliability
from zoo.tasks.classes.scores import Judged

MAX_NUMBERED_CLASSES = 20
SHOWN_WINDOWS = 150


def confusion_figure(windows: Judged, classes: Sequence[str], multi_label: bool) -> Figure:
    names = columns = list(map(literal, classes))
    if multi_label:
        truth, predicted = windows.truth, windows.predicted
        cases = {
            "found": truth & predicted,
            "missed": truth & ~predicted,
            "false": ~truth & predicted,
            "rightly absent": ~truth & ~predicted,
        }
        counts, columns = np.column_stack([each.sum(axis=0) for each in cases.values()]), list(cases)
    else:
        counts = windows.confusion()
    figure, (axis,) = panels(height=min(9.0, 2.2 + 0.38 * len(names)))
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    axis.imshow(shares, "Blues", vmin=0, vmax=1)
    for row, column in np.argwhere(counts) if len(names) <= MAX_NUMBERED_CLASSES else ():
        colour = "white" if shares[row, column] > 0.55 else "black"
        axis.text(column, row, str(counts[row, column]), ha="center", va="center", color=colour, size="small")
    axis.set_xticks(range(len(columns)), columns, rotation=35, ha="right", rotation_mode="anchor")
    axis.set_yticks(range(len(names)), names)
    axis.set(xlabel="windows" if multi_label else "predicted", ylabel="class" if multi_label else "true")
    return figure


def confidence_figure(stated: np.ndarray, right: np.ndarray) -> Figure:
    figure, (curve, counts) = panels(1, 2, height=3.2, sharex=True)
    table = reliability(stated, right)
    curve.plot([0, 1], [0, 1], color="0.75", linewidth=1)
    curve.plot(table.stated, table.observed, "o-", clip_on=False)
    curve.set(xlim=(0, 1), ylim=(0, 1), xlabel="confidence", ylabel="share that is right")
    counts.hist([stated[right], stated[~right]], 20, range=(0, 1), stacked=True, label=["right", "wrong"])
    counts.set(xlabel="confidence", ylabel="decisions")
    counts.legend(frameon=False, loc="upper left")
    return figure


def bouts_figure(
    name: str, signal: Signal, truth: Sequence[Intervals], found: Sequence[Intervals], spec: Spec
) -> Figure:
    """From the first label on: the signal, and a line for each class that is true or predicted there."""
    from_s = min(own[0, 0] for own in truth if len(own)) if any(map(len, truth)) else signal.start_s
    shown = signal.between(from_s, from_s + SHOWN_WINDOWS * spec.parameters["hop"] / spec.sample_rate)
    rows = [at for at, pair in enumerate(zip(truth, found, strict=True)) if any(map(len, pair))]
    bars_height = 0.5 + 0.3 * len(rows)
    figure, _ = panels(height=2.6 + bars_height)
    figure.clear()
    top, bars = figure.subplots(2, height_ratios=[2, bars_height], sharex=True)
    draw_signal(top, shown, spec.channels)
    top.set(title=literal(name), xlim=(shown.start_s, shown.end_s))
    for place, at in enumerate(rows):
        for bouts, shift, colour, legend in (
            (truth[at], -0.4, "0.6", "true"),
            (found[at], 0, COLOURS[0], "predicted"),
        ):
            spans = [(start_s, end_s - start_s) for start_s, end_s in bouts]
            bars.broken_barh(
                spans, (place + shift, 0.38), color=colour, linewidth=0, label=None if place else legend
            )
    bars.set_yticks(range(len(rows)), [literal(spec.classes[at]) for at in rows])
    bars.set(xlabel="time (s)", ylim=(max(1, len(rows)) - 0.5, -0.5))
    bars.spines[["top", "right"]].set_visible(False)
    if rows:
        bars.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
