"""Sections of the rate task's report, from tables with a row for each window that has a reference."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator
from scipy.stats import pearsonr

from zoo.data.recordings import Recording
from zoo.palette import COLOURS
from zoo.report.figures import bland_altman, literal, panels
from zoo.report.page import Section
from zoo.report.reliability import reliability_figure
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Spec
from zoo.tasks.rate import coverage
from zoo.tasks.rate.coverage import COVERAGES, error_scores, relative_errors, risk_coverage_curve

HEADINGS = {
    "mae": "MAE /min",
    "mape": "error %",
    "coverage": "coverage",
    "accepted_mae": "accepted MAE /min",
    "accepted_mape": "accepted error %",
    "half_mae": "best-quality half MAE /min",
}
BEST_HALF = "best possible error % at half coverage"


def summary(metrics: Mapping[str, float], spec: Spec) -> pd.DataFrame:
    prefixes = {"model": "", f"constant {spec.parameters['constant_rate_per_min']:.1f} /min": "baseline/"}
    scores = {name: {key: metrics[prefix + key] for key in HEADINGS} for name, prefix in prefixes.items()}
    return _table("estimator", scores)


def thresholds(
    chosen: Mapping[str, float], floor: float, scores: Mapping[str, Mapping[str, float]]
) -> Section:
    rule = " and ".join(f"{name.replace('nmq', 'NMQ')} {value:.3g}" for name, value in chosen.items())
    text = (
        f"A window is accepted from {rule} up. The thresholds come from the training and validation "
        f"subjects, scored here. To keep noise out, that for quality is never below {floor:.3g}."
    )
    return Section("Thresholds", text, [_table("thresholds", scores)])


def error_against_coverage(windows: pd.DataFrame, clie: pd.DataFrame, learned: bool) -> Section:
    errors, clie_errors = relative_errors(windows), relative_errors(clie)
    constant = relative_errors(windows.assign(rate_per_min=windows["constant"]))
    curves = {
        "CLIE, MQ": risk_coverage_curve(clie_errors, coverage.mq(clie)),
        "CLIE, NMQ": risk_coverage_curve(clie_errors, coverage.nmq(clie)),
        "CLIE, both": coverage.paired_curve(clie),
        **({"learned": risk_coverage_curve(errors, windows["quality"].to_numpy())} if learned else {}),
    }
    figure, (axis,) = panels(height=3.8)
    for name, curve in curves.items():
        axis.plot(100 * COVERAGES, curve, label=name, linestyle="--" if name.endswith("both") else "-")
    axis.plot(100 * COVERAGES, risk_coverage_curve(errors, -errors), color="black", label="best possible")
    axis.axhline(constant.mean(), color="grey", linestyle=":", label="constant rate")
    if (chosen := windows["accepted"].to_numpy()).any():
        axis.plot(100 * chosen.mean(), errors[chosen].mean(), "o", color=COLOURS[4], label="the thresholds")
    label_error_against_coverage(axis)
    axis.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    text = (
        "Windows are accepted in the order of their quality. The best possible curve sorts them "
        "by their true error. The curve for both thresholds is fitted on these windows, and so is optimistic."
    )
    return Section("Error against coverage", text, figures=[figure])


def label_error_against_coverage(axis: Axes) -> None:
    axis.set(xlabel="coverage (%)", ylabel="mean relative error (%)", yscale="log", xlim=(0, 101))
    axis.yaxis.set(
        major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_locator=NullLocator()
    )


def over_time(windows: pd.DataFrame, predictions: Mapping[str, Prediction]) -> Section:
    ranked = windows.assign(error=relative_errors(windows)).groupby("recording")["error"].mean().sort_values()
    names = dict.fromkeys(ranked.index[[len(ranked) // 2, -1]])
    figure, axes = panels(len(names), height=2.6)
    for axis, name in zip(axes, names, strict=True):
        rows, own = predictions[name].to_dataframe(), windows[windows["recording"] == name]
        axis.plot(own["time_s"], own["reference"], "o", color="black", fillstyle="none", label="reference")
        for verdict, label, colour in ((True, "accepted", COLOURS[0]), (False, "not accepted", COLOURS[1])):
            part = rows[rows["accepted"] == verdict]
            axis.plot(part["time_s"], part["rate_per_min"], ".", markersize=4, color=colour, label=label)
        axis.axhline(own["constant"].iloc[0], color="grey", linestyle=":", label="constant rate")
        axis.set(title=literal(name), ylabel="rate (1/min)", ylim=(0, 1.1 * axis.get_ylim()[1]))
    axes[-1].set_xlabel("time (s)")
    figure.legend(*axes[0].get_legend_handles_labels(), frameon=False, loc="outside upper center", ncols=4)
    return Section(
        "Rate over time", "A typical recording, then the one with the largest error.", (), [figure]
    )


def agreement(windows: pd.DataFrame) -> Section:
    parts = {"all windows": windows, "accepted": windows[windows["accepted"]]}
    pairs = {n: (w["rate_per_min"].to_numpy(), w["reference"].to_numpy()) for n, w in parts.items() if len(w)}
    text = "Each point is a window. Dashed lines are the 95 % limits of agreement."
    return Section("Agreement", text, figures=[bland_altman(pairs, "1/min")])


def reliability(windows: pd.DataFrame, spec: Spec) -> Section:
    text = "The quality is the probability that a rate is within 10 % of the truth, as fitted on validation."
    accept_from = round(spec.thresholds["quality"], 3)
    figure = reliability_figure(windows["quality"].to_numpy(), coverage.are_right(windows), accept_from)
    return Section("Quality", text, figures=[figure])


def other_recordings(groups: Mapping[str, pd.DataFrame]) -> list[Section]:
    rows = [
        {"recordings": name, "windows": len(own), "coverage": own["accepted"].mean()}
        | (
            {HEADINGS[key]: error_scores(own)[key] for key in ("mae", "accepted_mae")}
            if own["reference"].any()
            else {}
        )
        for name, own in groups.items()
    ]
    text = "These count in no other score. Where nobody breathes, the coverage should be 0."
    return [Section("Added and breathless recordings", text, [pd.DataFrame(rows)])] if rows else []


def channel_ranking(subsets: Mapping[str, pd.DataFrame], windows: pd.DataFrame) -> list[Section]:
    if not subsets:
        return []
    rows, (figure, axes) = [], panels(1, 2, height=4.6, sharey=True)
    constant = windows.assign(rate_per_min=windows["constant"])
    for name, own in {**subsets, "the model": windows, "constant rate": constant}.items():
        errors, scores = relative_errors(own), error_scores(own.assign(accepted=True))
        best = risk_coverage_curve(errors, -errors, np.array([0.5]))[0]
        rows.append(
            {"channels": name, BEST_HALF: best}
            | {HEADINGS[k]: scores[k] for k in ("mae", "mape", "half_mae")}
        )
        if own is not constant:
            style = _channel_style(len(rows) - 1, own is windows)
            for axis, confidence in zip(axes, (-errors, own["quality"].to_numpy()), strict=True):
                axis.plot(
                    100 * COVERAGES, risk_coverage_curve(errors, confidence), label=literal(name), **style
                )
    for axis, title in zip(axes, ("best possible: sorted by true error", "sorted by quality"), strict=True):
        label_error_against_coverage(axis)
        axis.set_title(title)
    figure.legend(*axes[0].get_legend_handles_labels(), frameon=False, loc="outside lower center", ncols=4)
    text = "The same model, given one channel or a pair."
    return [Section("Channels", text, [pd.DataFrame(rows).sort_values(BEST_HALF)], [figure])]


def _channel_style(index: int, is_model: bool) -> dict[str, Any]:
    lap, colour = divmod(index, 5)
    dashes = ("-", "--", ":", "-.")[lap % 4]
    return (
        {"color": "black", "linewidth": 2.2} if is_model else {"color": COLOURS[colour], "linestyle": dashes}
    )


def by_group(windows: pd.DataFrame, recordings: Sequence[Recording]) -> list[Section]:
    sections = []
    for attribute, title in (("condition", "By posture or condition"), ("subject", "By subject")):
        groups = {str(name): own for name, own in windows[windows[attribute] != ""].groupby(attribute)}
        if not groups:
            continue
        scores = {name: error_scores(own) for name, own in groups.items()}
        table = _table(attribute, scores)
        table.insert(1, "windows", [len(own) for own in groups.values()])
        table["largest accepted error /min"] = [each["accepted_max_error"] for each in scores.values()]
        table["constant's MAE /min"] = [
            (own["constant"] - own["reference"]).abs().mean() for own in groups.values()
        ]
        more = _correlations(table.set_index("subject"), recordings) if attribute == "subject" else []
        sections.append(Section(title, tables=[table, *more]))
    return sections


def _correlations(by_subject: pd.DataFrame, recordings: Sequence[Recording]) -> list[pd.DataFrame]:
    """Of error and coverage with each column of numbers in recordings.csv, such as weight."""
    cells = pd.DataFrame([dict(r.columns) for r in recordings], [r.subject for r in recordings])
    numbers = cells.drop(columns=["subject", "condition"], errors="ignore").apply(
        pd.to_numeric, errors="coerce"
    )
    facts = numbers.groupby(level=0).mean()
    rows = []
    for name, fact in facts.loc[:, facts.nunique() >= 3].items():
        rows.append({"correlation over subjects": name})
        for key in ("mape", "coverage"):
            pairs = pd.concat([by_subject[HEADINGS[key]], fact], axis=1).dropna()
            can_tell = len(pairs) >= 3 and (pairs.nunique() > 1).all()
            r, p = pearsonr(*pairs.to_numpy().T) if can_tell else (np.nan, np.nan)
            rows[-1] |= {f"r with {HEADINGS[key]}": r, f"p with {HEADINGS[key]}": p}
    return [pd.DataFrame(rows)] if rows else []


def _table(heading: str, scores: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    rows = [
        {heading: name} | {title: own[key] for key, title in HEADINGS.items()} for name, own in scores.items()
    ]
    return pd.DataFrame(rows)
