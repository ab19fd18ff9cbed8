"""Figures of the events task."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.signals.signal import Signal
from zoo.palette import COLOURS
from zoo.report.figures import literal, panels
from zoo.report.signals import draw_signal
from zoo.runtime.events.timeline.rates import rates_per_min
from zoo.runtime.spec import Spec
from zoo.tasks.events.thresholds import Detections

SHOWN_S = 30.0


def recording_figure(
    name: str, take: LabelledAudio, detections: Detections, classes: Sequence[str], rates: bool
) -> Figure:
    spec = Spec("events", take.sample_rate, ["audio"], list(classes), parameters={"periodic": rates})
    return excerpt_figure(name, Signal(take.audio[None], take.sample_rate), detections, spec)


def excerpt_figure(name: str, signal: Signal, detections: Detections, spec: Spec) -> Figure:
    """The start of a recording with its true and found events, and its rate from end to end."""
    classes, rates = spec.classes, spec.parameters["periodic"]
    figure, _ = panels(height=4.6 if rates else 3.0)
    figure.clear()
    axes = figure.subplots(3 if rates else 2, height_ratios=[3, 1, 2.2] if rates else [3, 1])
    length_s = max(SHOWN_S, 2 * spec.parameters.get("window", 0) / spec.sample_rate)
    first_s = min((event.start_s for event in [*detections.truth, *detections.found]), default=0)
    from_s = max(signal.start_s, min(first_s - length_s / 10, signal.end_s - length_s))
    shown = signal.between(from_s, from_s + length_s)
    draw_signal(axes[0], shown, spec.channels)
    axes[0].set(title=literal(name), xlim=(from_s, shown.end_s), xticklabels=[])
    for label, colour in zip(classes, cycle(COLOURS)):
        own = detections.of(label)
        for row, events in enumerate((own.found, own.truth)):
            bars = [(event.start_s, event.duration_s) for event in events if event.start_s < shown.end_s]
            legend = literal(label) if row else None
            axes[1].broken_barh(bars, (row + 0.1, 0.8), facecolor=colour, edgecolor="white", label=legend)
            middles_s, per_min = rates_per_min(events)
            if rates and len(per_min):
                style = {"linewidth": 5, "alpha": 0.3} if row else {"linewidth": 1.3}
                legend = literal(f"{label}, {'true' if row else 'found'}")
                axes[2].stairs(per_min, middles_s, baseline=None, color=colour, label=legend, **style)
    axes[1].set(xlim=(from_s, shown.end_s), ylim=(0, 2), yticks=[0.5, 1.5], yticklabels=["found", "true"])
    if rates:
        axes[2].set(
            xlim=(signal.start_s, signal.end_s), ylim=(0, 1.2 * axes[2].get_ylim()[1]), ylabel="rate (1/min)"
        )
    axes[-1].set_xlabel("time (s)")
    for axis in axes[1:]:
        axis.spines[["top", "right"]].set_visible(False)
        if axis.get_legend_handles_labels()[0]:
            axis.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def precision_recall(curves: Mapping[str, pd.DataFrame], chosen: Mapping[str, tuple[float, float]]) -> Figure:
    """Named curves, each with a dot at the recall and precision that the model's threshold gives."""
    figure, (axis,) = panels(height=3.6)
    for (name, curve), colour, style in zip(curves.items(), cycle(COLOURS), cycle(("-", "--"))):
        axis.step(curve.recall, curve.precision, style, color=colour, label=literal(name))
        axis.plot(*chosen[name], "o", color=colour)
    axis.set(xlabel="recall (sensitivity)", ylabel="precision", xlim=(0, 1.01), ylim=(0, 1.03))
    axis.grid(alpha=0.3)
    axis.legend(frameon=False, loc="lower left")
    return figure


def threshold_sweeps(curves: Mapping[str, pd.DataFrame], chosen: Mapping[str, Mapping[str, float]]) -> Figure:
    """Per class: precision, recall and F1, then the rate error if there is one, with each rule's choice."""
    rates = any(curve.rate_mae.notna().any() for curve in curves.values())
    figure, axes = panels(2 if rates else 1, len(curves), height=2.7, sharex=True)
    for index, (label, curve) in enumerate(curves.items()):
        column = axes[index :: len(curves)]
        found_any = curve.f1 > 0
        for name, legend in (("precision", "precision"), ("recall", "recall"), ("f1", "F1")):
            column[0].plot(curve[name].where(found_any), label=legend)
        column[0].set(title=literal(label), ylim=(0, 1.03), xlim=(0, 1), ylabel="score")
        if rates:
            column[1].plot(curve.rate_mae, color=COLOURS[4])
            column[1].set(ylabel="rate MAE (1/min)", ylim=(0, None))
        for axis in column:
            for (rule, thresholds), style in zip(chosen.items(), cycle(("--", ":", "-."))):
                axis.axvline(thresholds[label], color="grey", linestyle=style, label=rule)
        column[-1].set_xlabel("confidence threshold")
    figure.legend(*axes[0].get_legend_handles_labels(), frameon=False, loc="outside upper center", ncols=6)
    return figure
