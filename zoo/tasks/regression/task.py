"""The regression task: windows of sensor data in, a value out."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from zoo.data.recordings import Recording
from zoo.data.regression.blood import SAMPLE_SPAN_S
from zoo.data.regression.module import SessionData
from zoo.data.regression.prepared_sessions import PreparedSession
from zoo.errors import UserError
from zoo.progress import track
from zoo.report.figures import bland_altman
from zoo.report.page import Section
from zoo.runtime.prediction import Prediction
from zoo.runtime.regression.estimator import BOUNDS, lacks_stride
from zoo.runtime.regression.interval import Interval
from zoo.runtime.regression.predictor import RegressionPredictor
from zoo.runtime.spec import Graph, Spec
from zoo.scoring.intervals import interval_scores
from zoo.scoring.regression import regression_scores
from zoo.signals.regression.lactate_curve import LactateCurve
from zoo.signals.regression.sensors import HEART_RATE
from zoo.tasks.base import Assessment, Calibration, Task, groups_of
from zoo.tasks.regression.figures import lactate_curves, ranking_figure, session_figure
from zoo.tasks.regression.intervals import fit_interval
from zoo.tasks.regression.ranking import rank_features

# A column of estimates -> the prefix of its metrics, and its name in a table.
ESTIMATORS = {
    "model": ("", "model"),
    "mean": ("baseline/", "training mean"),
    "population": ("population/", "population curve"),
}
HEADINGS = {
    "rmse": "RMSE {unit}",
    "mape": "MAPE %",
    "mae": "MAE {unit}",
    "bias": "bias {unit}",
    "agreement_low": "lower limit",
    "agreement_high": "upper limit",
}
INTERVAL = 0.9
RANKED = 10
MOST_SESSION_FIGURES = 8


class RegressionTask(Task):
    """`interval` is the share of unseen subjects' windows that `low` and `high` are to enclose."""

    def __init__(self, objective: str, interval: float | None = None) -> None:
        super().__init__(objective)
        self.interval = INTERVAL if interval is None else interval
        if not 0 < self.interval < 1:
            raise UserError(f"task.interval is {interval}. Give a share between 0 and 1, such as 0.9.")

    @staticmethod
    def units(spec: Spec) -> dict[str, str]:
        return dict.fromkeys([*HEADINGS, "interval_width"], spec.parameters["target"]["unit"]) | {"mape": "%"}

    @staticmethod
    def hop_s(spec: Spec) -> float:
        return spec.parameters["windowing"]["window_s"] * (1 - spec.parameters["windowing"]["overlap"])

    def calibrate(self, spec: Spec, graph: Graph | None, data: SessionData) -> Calibration:
        features, targets = data.table("train")
        curve = _population_curve([data.session(recording) for recording in data.split.train])
        ranking = rank_features(features, targets, features.index.to_numpy(), data.seed)
        ranking = ranking[ranking >= ranking.max() / 1000][:RANKED]  # the order of the rest is chance
        baseline = {"mean": float(targets.mean()), "curve": asdict(curve) if curve else None}
        text = (
            f"The most useful of {features.shape[1]} features, by neighbourhood component analysis of the "
            "training subjects. Features that earn no weight are not drawn. Speed "
        ) + (
            "is measured where a session has it, and else estimated from its strides."
            if data.inputs.speed
            else "and NSEF are left out: the training sessions do not have both speeds and strides."
        )
        relative = spec.parameters["target"]["lowest"] > 0
        interval = fit_interval(_on_validation(spec, graph, data), self.interval, relative) if graph else None
        return Calibration(
            spec.using(
                spec.method,
                baseline=baseline,
                ranking=ranking.to_dict(),
                interval=interval and asdict(interval),
            ),
            [Section("Feature ranking", text, figures=[ranking_figure(ranking)])],
        )

    def quick_scores(self, spec: Spec, graph: Graph | None, data: SessionData) -> dict[str, float]:
        windows = _on_validation(spec, graph, data)
        scores = regression_scores(windows.model.to_numpy(), windows.target.to_numpy())
        return {key: scores.get(key, np.nan) for key in ("rmse", "mape", "mae")}

    def assess(
        self, spec: Spec, graph: Graph | None, data: SessionData, recordings: Sequence[Recording]
    ) -> Assessment:
        predictor, predictions, windows, blood = RegressionPredictor(spec, graph), {}, {}, []
        for recording in track(recordings, "Estimating"):
            session = data.session(recording)
            predictions[recording.name] = prediction = _predicted(predictor, session)
            windows[recording] = _window_table(spec, session, prediction)
            if session.blood is not None:
                blood.append(_blood_table(spec, session.blood, windows[recording]))

        everything = pd.concat(windows.values())
        metrics = _scores(everything) | {
            "coverage": everything.model.notna().mean(),
            "no_stride_share": everything.no_stride.mean(),
        }
        metrics |= interval_scores(everything)
        rows = {"windows": ""}
        if blood:
            metrics |= _scores(pd.concat(blood), "blood/") | _scores(
                pd.concat(blood).query("step"), "blood_steps/"
            )
            rows |= {"blood samples": "blood/", "step samples": "blood_steps/"}
        else:
            means = [table.dropna(subset=["model", "target"]).mean() for table in windows.values()]
            metrics |= _scores(pd.DataFrame(means), "recording_mean/")
            rows |= {"recordings' means": "recording_mean/"}
        for attribute in ("condition", "subject"):
            for name, group in groups_of(recordings, attribute).items():
                metrics |= _scores(pd.concat([windows[r] for r in group]), f"{attribute}/{name}/")
        summary = _table(spec, metrics, "scored on", rows)
        return Assessment(
            metrics,
            summary,
            predictions,
            lambda: _sections(spec, data, windows, predictions, metrics),
            baseline_rows=summary.index[summary["estimate"] != ESTIMATORS["model"][1]].tolist(),
            truth={
                recording.name: pd.DataFrame(
                    {"time_s": own.time_s, spec.parameters["target"]["name"]: own.target}
                )
                for recording, own in windows.items()
            },
        )


def _predicted(predictor: RegressionPredictor, session: PreparedSession) -> Prediction:
    estimator = predictor.estimator()
    return estimator.finish([estimator.feed(session.windows, session.features)])


def _on_validation(spec: Spec, graph: Graph | None, data: SessionData) -> pd.DataFrame:
    predictor, tables = RegressionPredictor(spec, graph), []
    for recording in data.split.val:
        session = data.session(recording)
        estimates = _predicted(predictor, session).tables["values"].iloc[:, 1]
        subject = recording.subject or recording.name
        tables.append(pd.DataFrame({"model": estimates, "target": session.target, "subject": subject}))
    return pd.concat(tables, ignore_index=True)


def _population_curve(sessions: Sequence[PreparedSession]) -> LactateCurve | None:
    """One curve through all step samples, or through all windows where the target is a measured column."""
    pairs = [
        session.blood.loc[session.blood.step, ["heart_rate_bpm", "lactate_mmol_l"]].to_numpy()
        if session.blood is not None
        else np.c_[session.windows.mean(HEART_RATE), session.target]
        for session in sessions
    ]
    points = np.concatenate(pairs)
    try:
        return LactateCurve.fit(*points[np.isfinite(points).all(axis=1)].T)
    except UserError:  # there is no heart rate, or this target does not rise with it
        return None


def _baselines(spec: Spec, heart_rates_bpm: np.ndarray) -> dict[str, np.ndarray | float]:
    baseline = spec.parameters["baseline"]
    population = LactateCurve(**baseline["curve"])(heart_rates_bpm) if baseline["curve"] else np.nan
    return {"mean": baseline["mean"], "population": population}


def _window_table(spec: Spec, session: PreparedSession, prediction: Prediction) -> pd.DataFrame:
    table = prediction.tables["values"].rename(columns={spec.parameters["target"]["name"]: "model"})
    baselines = _baselines(spec, session.windows.mean(HEART_RATE))
    return table.assign(target=session.target, no_stride=lacks_stride(session.features), **baselines)


def _blood_table(spec: Spec, blood: pd.DataFrame, windows: pd.DataFrame) -> pd.DataFrame:
    estimates = [windows.model[windows.time_s.between(t - SAMPLE_SPAN_S, t)].mean() for t in blood.time_s]
    baselines = _baselines(spec, blood.heart_rate_bpm.to_numpy())
    return blood.assign(target=blood.lactate_mmol_l, model=estimates, **baselines)


def _scores(table: pd.DataFrame, prefix: str = "") -> dict[str, float]:
    """The baselines are scored only where the model gave an estimate, so that all meet the same rows."""
    table = table[table.model.notna()]
    return {
        f"{own}{prefix}{key}": value
        for column, (own, _) in ESTIMATORS.items()
        for key, value in regression_scores(table[column].to_numpy(), table.target.to_numpy()).items()
    }


def _table(
    spec: Spec, metrics: Mapping[str, float], heading: str, prefixes: Mapping[str, str]
) -> pd.DataFrame:
    unit = spec.parameters["target"]["unit"]
    titles = {key: title.format(unit=unit).strip() for key, title in HEADINGS.items()}
    return pd.DataFrame(
        {heading: name, "estimate": estimator}
        | {title: metrics[f"{own}{prefix}{key}"] for key, title in titles.items()}
        for name, prefix in prefixes.items()
        for own, estimator in ESTIMATORS.values()
        if f"{own}{prefix}rmse" in metrics
    )


def _sections(
    spec: Spec,
    data: SessionData,
    windows: Mapping[Recording, pd.DataFrame],
    predictions: Mapping[str, Prediction],
    metrics: Mapping[str, float],
) -> list[Section]:
    target, curve = spec.parameters["target"], spec.parameters["baseline"]["curve"]
    by_error = sorted(windows, key=lambda r: (windows[r].model - windows[r].target).abs().mean())
    picks = np.unique(np.linspace(0, len(by_error) - 1, MOST_SESSION_FIGURES).round().astype(int))
    figures = [
        session_figure(r.name, windows[r], data.session(r).blood, target["levels"], target["unit"])
        for r in (by_error[pick] for pick in picks)
    ]
    text = (
        f"{len(picks)} of {len(windows)} sessions, from the best to the worst. "
        f"{1 - metrics['coverage']:.1%} of the windows have a gap and get no estimate. "
        f"{metrics['no_stride_share']:.1%} hold no whole stride, and are estimated without stride features."
    )
    if interval := Interval.of(spec):
        text += (
            f" The band is meant to hold {interval.share:.0%} of the targets, and holds "
            f"{metrics['within_interval']:.0%}."
        )
    sections = [Section("Sessions", text, figures=figures)]
    if target["levels"]:
        crossings = {name: each.tables["crossings"] for name, each in predictions.items()}
        table = pd.concat(crossings, names=["session"]).reset_index(level=0)
        text = f"Where the estimate first stays at a level for {target['hold_s']:g} s. A dash: it never did."
        if interval:
            table = table.drop(columns=["low", "high"])
            for bound in BOUNDS:
                keys = zip(table.session, table[target["name"]], strict=True)
                times_s = [predictions[name].summary[f"at {level:g}/{bound}_s"] for name, level in keys]
                table[f"{bound}_s"] = np.array(times_s, float)
        sections.append(Section("Crossings", text, [table]))
    if fitted := {r.name: data.session(r) for r in windows if data.session(r).curve}:
        text = "The target is each session's own curve, applied to its heart rate."
        figure = lactate_curves(fitted, LactateCurve(**curve) if curve else None)
        sections.append(Section("Lactate curves", text, figures=[figure]))
    pairs = pd.concat(windows.values())[["model", "target"]].dropna().to_numpy()
    figure = bland_altman({target["name"]: (pairs[:, 0], pairs[:, 1])}, target["unit"])
    text = "Each point is one window. Dashed lines are the 95 % limits of agreement."
    sections.append(Section("Agreement", text, figures=[figure]))
    for attribute in ("condition", "subject"):
        if groups := {name: f"{attribute}/{name}/" for name in groups_of(list(windows), attribute)}:
            sections.append(Section(f"By {attribute}", tables=[_table(spec, metrics, attribute, groups)]))
    return sections
