"""What the report of the values task shows."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from zoo.data.recordings import Recording
from zoo.palette import COLOURS
from zoo.report.figures import bland_altman, literal, panels
from zoo.report.page import Section
from zoo.runtime.spec import Spec
from zoo.tasks.base import groups_of
from zoo.tasks.windows import GROUPINGS, score_table

HEADINGS = {"mae": "MAE", "rmse": "RMSE", "bias": "bias", "within_interval": "within interval"}


def summary_of(spec: Spec, metrics: Mapping[str, float]) -> pd.DataFrame:
    """For each target, the model's row and then the baseline's."""
    tables = []
    for name, title in _titles(spec).items():
        rows = {"model": f"{name}/", "baseline: the training median": f"baseline/{name}/"}
        tables.append(score_table(metrics, "estimator", rows, HEADINGS))
        tables[-1].insert(0, "target", title)
    return pd.concat(tables, ignore_index=True)


def sections_of(
    spec: Spec, recordings: Sequence[Recording], windows: pd.DataFrame, metrics: Mapping[str, float]
) -> list[Section]:
    sections, scored = [], windows.dropna(subset=["model", "target"])
    for grouping in GROUPINGS:
        if names := groups_of(recordings, grouping):
            headings = {"normalised_mae": "normalised MAE"} | {
                f"{name}/mae": f"{name} MAE" for name in _titles(spec)
            }
            table = score_table(metrics, grouping, {name: f"{grouping}/{name}/" for name in names}, headings)
            text = (
                "The worst come first. The normalised MAE is in standard deviations of the training values."
            )
            sections.append(
                Section(f"By {grouping}", text, [table.sort_values("normalised MAE", ascending=False)])
            )
    sds = scored.name.map({target["name"]: target["sd"] for target in spec.parameters["targets"]})
    ranked = ((scored.model - scored.target).abs() / sds).groupby(scored.recording).mean().sort_values().index
    text = (
        "A typical recording, then the one with the largest error. The band is meant to hold "
        f"{100 * spec.parameters['interval']['share']:g} % of the true values."
    )
    shown = dict.fromkeys([ranked[(len(ranked) - 1) // 2], ranked[-1]])
    sections.append(
        Section(
            "Recordings", text, figures=[_course(spec, windows[windows.recording == each]) for each in shown]
        )
    )
    figures = [
        bland_altman(
            {target["name"]: (own.model.to_numpy(), own.target.to_numpy())},
            literal(target["unit"] or "no stated unit"),
        )
        for target in spec.parameters["targets"]
        if len(own := scored[scored.name == target["name"]])
    ]
    text = "Each point is a window. Dashed lines are the 95 % limits of agreement."
    return [*sections, Section("Agreement", text, figures=figures)]


def _titles(spec: Spec) -> dict[str, str]:
    return {
        target["name"]: target["name"]
        + (f" ({target['unit']})" if target["unit"] not in target["name"] else "")
        for target in spec.parameters["targets"]
    }


def _course(spec: Spec, windows: pd.DataFrame) -> Figure:
    figure, axes = panels(len(titles := _titles(spec)), height=2.2, sharex=True)
    for axis, (name, title) in zip(axes, titles.items(), strict=True):
        own, marker = windows[windows.name == name], "." if len(windows) < 50 * len(titles) else ""
        axis.fill_between(own.time_s, own.low, own.high, color=COLOURS[0], alpha=0.15, linewidth=0)
        axis.plot(own.time_s, own.target, color="black", linewidth=1, marker=marker, label="true")
        axis.plot(own.time_s, own.model, color=COLOURS[0], marker=marker, label="estimated")
        axis.set_ylabel(literal(title))
    axes[0].set_title(literal(windows.recording.iloc[0]))
    axes[0].legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    axes[-1].set_xlabel("time (s)")
    return figure
