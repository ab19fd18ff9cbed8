"""The rate task: channels in, a rate and a quality out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from zoo.data.rate.added import group_of
from zoo.data.rate.estimates import estimate_windows
from zoo.data.rate.module import RateData
from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.io.sensors.files import Channel
from zoo.progress import track
from zoo.report.page import Section
from zoo.runtime.prediction import Prediction
from zoo.runtime.rate.estimators import PLATT_KEY, RateEstimator, platt_scaled
from zoo.runtime.rate.predictor import RatePredictor
from zoo.runtime.rate.sound import measure_array
from zoo.runtime.spec import Graph, Spec
from zoo.scoring.reliability import calibration_error
from zoo.signals.rate.kinds import AUDIO
from zoo.signals.rate.traces import traces_of
from zoo.tasks.base import Assessment, Calibration, Task, prefixed
from zoo.tasks.rate import report
from zoo.tasks.rate.coverage import (
    are_right,
    error_scores,
    fit_thresholds,
    gross_scores,
    left_out_verdicts,
    verdicts,
)
from zoo.tasks.rate.quality import IDENTITY, binned, bins_of_folds, fit_platt
from zoo.tasks.rate.sweeps import threshold_sweeps

NOISE_WINDOWS = 20  # the length of the noise that calibration tries
NOISE_MARGIN = 0.15  # over the highest score that it got, as a share of its distance from 0 or 1


class RateTask(Task):
    """Sets the threshold to accept the share `coverage` of the windows, or to the quality `accept_from`.

    Either way it lies above the quality that white noise gets.
    """

    def __init__(
        self,
        objective: str,
        coverage: float | None,
        accept_from: float | None = None,
        pool: str | None = None,
    ) -> None:
        super().__init__(objective)
        if (coverage is None) == (accept_from is None):
            raise UserError("Give one of task.coverage and task.accept_from, and set the other to null.")
        for key, share in (("coverage", coverage), ("accept_from", accept_from)):
            if share is not None and not 0 < share <= 1:
                raise UserError(f"task.{key} is {share}. Give a share above 0, up to 1.")
        self.coverage, self.accept_from, self.pool = coverage, accept_from, pool and str(pool)

    @staticmethod
    def units(spec: Spec) -> dict[str, str]:
        errors = {
            f"{of}{name}": unit
            for of in ("", "accepted_", "half_")
            for name, unit in (("mae", "1/min"), ("mape", "%"))
        }
        return errors | {"accepted_max_error": "1/min"}

    @staticmethod
    def hop_s(spec: Spec) -> float:
        return spec.parameters.get("every_s") or 1

    def check(self, spec: Spec, data: RateData) -> None:
        if self.pool and data.split.test:
            raise UserError(
                "task.pool brings in other folds' subjects, these test subjects too. Add split=no_test."
            )
        if self.pool:
            bins_of_folds(self.pool, spec)

    def calibrate(self, spec: Spec, graph: Graph | None, data: RateData) -> Calibration:
        spec = self._with_platt(spec, graph, data)
        noise = np.array([_noise_score(spec, graph)])
        noise += NOISE_MARGIN * np.minimum(noise, 1 - noise)
        floor = float(platt_scaled(noise, spec.parameters[PLATT_KEY])[0])
        if self.accept_from and floor > self.accept_from:
            warn(f"Noise reaches task.accept_from={self.accept_from:g}, so the threshold is {floor:.2f}.")
        if self.coverage is None:
            return Calibration(replace(spec, thresholds={"quality": max(floor, self.accept_from or 0.0)}))
        # Quality differs so much between subjects that the few for validation would miss the coverage.
        windows = estimate_windows(
            spec, graph, data, data.with_breathing([*data.split.train, *data.split.val])
        )
        rule = (self.coverage, graph is None, floor)
        thresholds = fit_thresholds(windows, *rule)
        scores = {
            "fitted on all of them": error_scores(windows.assign(accepted=verdicts(windows, thresholds)))
        }
        if windows["subject"].nunique() > 1:
            left_out = windows.assign(accepted=left_out_verdicts(windows, *rule))
            scores["leaving each subject out"] = error_scores(left_out)
        return Calibration(
            replace(spec, thresholds=thresholds), [report.thresholds(thresholds, floor, scores)]
        )

    def _with_platt(self, spec: Spec, graph: Graph | None, data: RateData) -> Spec:
        """Fitted on all channels and on each alone, since a device may lack some.

        CLIE has no weights to overfit, so its training recordings count too.
        """
        self.check(spec := spec.using(spec.method, **{PLATT_KEY: IDENTITY}), data)
        recordings = [*data.split.val, *([] if graph else data.split.train)]
        real = [each for each in recordings if not data.is_simulated(each)]
        alone = [[name] for name in spec.channels if graph and len(spec.channels) > 1]
        own = binned(
            pd.concat([estimate_windows(spec, graph, data, real, names) for names in (None, *alone)])
        )
        others = bins_of_folds(self.pool, spec) if self.pool else []
        return spec.using(spec.method, **{PLATT_KEY: fit_platt([*own, *others])}, validation=own)

    def quick_scores(self, spec: Spec, graph: Graph | None, data: RateData) -> dict[str, float]:
        windows = estimate_windows(spec, graph, data, data.with_breathing(data.split.val))
        scores = error_scores(windows.assign(accepted=True))
        return {key: scores[key] for key in ("mae", "mape")}

    def assess(
        self, spec: Spec, graph: Graph | None, data: RateData, recordings: Sequence[Recording]
    ) -> Assessment:
        def judged(some: Sequence[Recording], channels: Sequence[str] | None = None) -> pd.DataFrame:
            windows = estimate_windows(spec, graph, data, some, channels)
            # The baseline is scored on the same accepted windows, where the rate may also vary less.
            constant = spec.parameters["constant_rate_per_min"]
            return windows.assign(accepted=verdicts(windows, spec.thresholds), constant=constant)

        if not (main := data.with_breathing(recordings)):
            raise UserError(
                f"Nobody breathes in {recordings[0].path} or those scored with it. Add some who do."
            )
        predictor, predictions, truth = RatePredictor(spec, graph), {}, {}
        for recording in track([each for each in recordings if not data.is_added(each)], "Estimating"):
            traced = data.load(recording)
            predictions[recording.name] = predictor.from_traces(traced.traces, traced.start_s, traced.end_s)
            references = pd.DataFrame(traced.windows, columns=["time_s", "rate_per_min"])
            truth[recording.name] = references.round({"time_s": 0}).drop_duplicates("time_s")
        windows = judged(main)
        metrics = _scores(windows) | prefixed(
            "baseline", _scores(windows.assign(rate_per_min=windows["constant"]))
        )
        if PLATT_KEY in spec.parameters:
            metrics["calibration_error"] = calibration_error(
                windows["quality"].to_numpy(), are_right(windows)
            )
        for attribute in ("condition", "subject"):
            for name, own in windows[windows[attribute] != ""].groupby(attribute):
                metrics |= prefixed(f"{attribute}/{name}", _scores(own))
        others = {name: judged(group) for name, group in _other_groups(data, recordings, main).items()}
        for name, own in others.items():
            breathless = not own["reference"].any()
            metrics |= prefixed(name, {"false_share": own["accepted"].mean()} if breathless else _scores(own))

        def from_channels(size: int) -> dict[str, pd.DataFrame]:
            subsets = combinations(spec.channels, size) if size < len(spec.channels) else ()
            return {" + ".join(names): judged(main, names) for names in subsets}

        alone = from_channels(1)
        for name, own in alone.items():
            metrics |= prefixed(f"channel/{name}", error_scores(own))

        def sections() -> list[Section]:
            raw_clie = spec.using("clie", **{PLATT_KEY: None})
            clie = estimate_windows(raw_clie, None, data, main) if graph else windows
            return [
                report.error_against_coverage(windows, clie, learned=graph is not None),
                *([report.reliability(windows, spec)] if PLATT_KEY in spec.parameters else []),
                report.over_time(windows, predictions),
                report.agreement(windows),
                *report.other_recordings(others),
                *report.channel_ranking(alone | from_channels(2), windows),
                threshold_sweeps(clie),
                *report.by_group(windows, main),
            ]

        return Assessment(metrics, report.summary(metrics, spec), predictions, sections, [1], truth)

    def predict(self, spec: Spec, graph: Graph | None, data: RateData, recording: Recording) -> Prediction:
        return RatePredictor(spec, graph).predict(recording.path, reading=data.reading_of(recording))


def _scores(windows: pd.DataFrame) -> dict[str, float]:
    return error_scores(windows) | gross_scores(windows)


def _other_groups(
    data: RateData, recordings: Sequence[Recording], main: Sequence[Recording]
) -> dict[str, list[Recording]]:
    """The added and breathless recordings. Short sounds are left out, as their length alone rejects them."""
    groups: dict[str, list[Recording]] = {}
    for recording in recordings:
        traced = data.load(recording)
        is_short = traced.breathless and traced.end_s - traced.start_s < data.preset.window_s / 2
        if recording not in main and len(traced.windows) and not is_short:
            name = group_of(recording) if data.is_added(recording) else ""
            groups.setdefault("/".join(filter(None, ["breathless" * traced.breathless, name])), []).append(
                recording
            )
    return dict(sorted(groups.items()))


def _noise_score(spec: Spec, graph: Graph | None) -> float:
    """The highest score that the model gives to white noise on all channels, or to random beats."""
    estimator, rng, kinds = RateEstimator(spec, graph), np.random.default_rng(0), spec.parameters["kinds"]
    preset, channels = estimator.preset, {}
    duration_s = round(NOISE_WINDOWS * preset.window_s)
    for name, kind in kinds.items():
        if kind == AUDIO:
            channels[name] = measure_array(rng.normal(0, 0.1, duration_s * 8000), 8000, None)
            continue
        rate = {"beats": 1, "raw": preset.sample_rate}.get(kind, 125)
        steps = rng.uniform(0.5, 1.5, duration_s) if kind == "beats" else np.ones(duration_s * rate)
        channels[name] = Channel(name, (steps.cumsum() - steps[0]) / rate, rng.normal(size=len(steps)), rate)
    centres = np.arange(0, duration_s, max(1, round(preset.window_s / 8))) * preset.sample_rate
    return float(estimator.scored(traces_of(channels, kinds, preset.sample_rate), centres)[1].max())
