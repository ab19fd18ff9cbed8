"""The rate task: channels in, a rate and a quality out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from zoo.data.rate.estimates import estimate_windows
from zoo.data.rate.module import RateData
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.sensors.files import Channel
from zoo.progress import track
from zoo.report.page import Section
from zoo.runtime.prediction import Prediction
from zoo.runtime.rate.estimators import RateEstimator
from zoo.runtime.rate.predictor import RatePredictor
from zoo.runtime.spec import Graph, Spec
from zoo.signals.rate.traces import traces_of
from zoo.tasks.base import Assessment, Calibration, Task, prefixed
from zoo.tasks.rate import report
from zoo.tasks.rate.coverage import error_scores, fit_thresholds, left_out_verdicts, verdicts

NOISE_WINDOWS = 20  # the length of the noise that calibration tries
NOISE_MARGIN = 1.15  # over the highest quality that it got


class RateTask(Task):
    """Thresholds aim to accept the share `coverage` of windows, but never go low enough to accept noise."""

    def __init__(self, objective: str, coverage: float) -> None:
        super().__init__(objective)
        if not 0 < coverage <= 1:
            raise UserError(f"task.coverage is {coverage}. Give a share above 0, up to 1.")
        self.coverage = coverage

    def calibrate(self, spec: Spec, graph: Graph | None, data: RateData) -> Calibration:
        # Quality differs so much between subjects that the few for validation would miss the coverage.
        windows = estimate_windows(spec, graph, data, [*data.split.train, *data.split.val])
        rule = (self.coverage, graph is None, min(1.0, NOISE_MARGIN * _noise_quality(spec, graph)))
        thresholds = fit_thresholds(windows, *rule)
        scores = {
            "fitted on all of them": error_scores(windows.assign(accepted=verdicts(windows, thresholds)))
        }
        if windows["subject"].nunique() > 1:
            left_out = windows.assign(accepted=left_out_verdicts(windows, *rule))
            scores["leaving each subject out"] = error_scores(left_out)
        return Calibration(
            replace(spec, thresholds=thresholds), [report.thresholds(thresholds, rule[2], scores)]
        )

    def quick_scores(self, spec: Spec, graph: Graph | None, data: RateData) -> dict[str, float]:
        scores = error_scores(estimate_windows(spec, graph, data, data.split.val).assign(accepted=True))
        return {key: scores[key] for key in ("mae", "mape")}

    def assess(
        self, spec: Spec, graph: Graph | None, data: RateData, recordings: Sequence[Recording]
    ) -> Assessment:
        predictor, predictions = RatePredictor(spec, graph), {}
        for recording in track(recordings, "Estimating"):
            take = data.take(recording)
            predictions[recording.name] = predictor.from_traces(take.traces, take.start_s, take.end_s)
        windows = estimate_windows(spec, graph, data, recordings)
        windows["accepted"] = verdicts(windows, spec.thresholds)
        # The baseline is scored on the same accepted windows, where the rate may also vary less.
        windows["constant"] = spec.parameters["constant_rate_per_min"]
        metrics = error_scores(windows)
        metrics |= prefixed("baseline", error_scores(windows.assign(rate_per_min=windows["constant"])))
        for attribute in ("condition", "subject"):
            for name, own in windows[windows[attribute] != ""].groupby(attribute):
                metrics |= prefixed(f"{attribute}/{name}", error_scores(own))

        def from_channels(size: int) -> dict[str, pd.DataFrame]:
            subsets = combinations(spec.channels, size) if size < len(spec.channels) else ()
            return {
                " + ".join(names): estimate_windows(spec, graph, data, recordings, names) for names in subsets
            }

        alone = from_channels(1)
        for name, own in alone.items():
            metrics |= prefixed(
                f"channel/{name}", error_scores(own.assign(accepted=verdicts(own, spec.thresholds)))
            )

        def sections() -> list[Section]:
            clie = estimate_windows(spec.using("clie"), None, data, recordings) if graph else windows
            return [
                report.error_against_coverage(windows, clie, learned=graph is not None),
                report.over_time(windows, predictions),
                report.agreement(windows),
                *report.channel_ranking(alone | from_channels(2), windows),
                *report.by_group(windows, recordings),
            ]

        return Assessment(metrics, report.summary(metrics, spec), predictions, sections)

    def predict(self, spec: Spec, graph: Graph | None, data: RateData, recording: Recording) -> Prediction:
        return RatePredictor(spec, graph).predict(recording.path, reading=data.reading)


def _noise_quality(spec: Spec, graph: Graph | None) -> float:
    """The highest quality that the model gives to white noise on all channels, or to random beats."""
    estimator, rng, kinds = RateEstimator(spec, graph), np.random.default_rng(0), spec.parameters["kinds"]
    preset, channels = estimator.preset, {}
    duration_s = round(NOISE_WINDOWS * preset.window_s)
    for name, kind in kinds.items():
        rate = {"beats": 1, "raw": preset.sample_rate}.get(kind, 125)
        steps = rng.uniform(0.5, 1.5, duration_s) if kind == "beats" else np.ones(duration_s * rate)
        channels[name] = Channel(name, (steps.cumsum() - steps[0]) / rate, rng.normal(size=len(steps)), rate)
    centres = np.arange(0, duration_s, max(1, round(preset.window_s / 8))) * preset.sample_rate
    return float(estimator(traces_of(channels, kinds, preset.sample_rate), centres)[1].max())
