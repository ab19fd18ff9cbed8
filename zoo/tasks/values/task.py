"""The values task: one or more numbers for each window, each with an interval."""

from collections.abc import Mapping, Sequence
from functools import partial
from statistics import fmean

import numpy as np
import pandas as pd

from zoo.data.recordings import Recording
from zoo.data.values.module import ValueData
from zoo.errors import UserError, warn
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.values.predictor import bounds_of, target_names
from zoo.scoring.intervals import interval_reach, interval_scores
from zoo.scoring.regression import regression_scores
from zoo.tasks.base import Assessment, Calibration, prefixed
from zoo.tasks.values.report import sections_of, summary_of
from zoo.tasks.windows import WindowTask, outputs_for, scores_by_group

IN_THE_TARGETS_UNIT = ("mae", "rmse", "bias", "agreement_low", "agreement_high", "interval_width")


class ValuesTask(WindowTask):
    """`interval` is the share of an unseen subject's windows that are to lie between `low` and `high`.

    `normalised_mae` is the mean over the targets of the MAE in standard deviations of the training values.
    """

    def __init__(self, objective: str = "normalised_mae", interval: float = 0.9) -> None:
        super().__init__(objective)
        if not (isinstance(interval, float) and 0 < interval < 1):
            raise UserError(f"task.interval is {interval}. Give a share, such as 0.9.")
        self.interval = interval

    @staticmethod
    def units(spec: Spec) -> dict[str, str]:
        units = {target["unit"] for target in spec.parameters["targets"]}
        return dict.fromkeys(IN_THE_TARGETS_UNIT, units.pop() if len(units) == 1 else "") | {"mape": "%"}

    def quick_scores(self, spec: Spec, graph: Graph | None, data: ValueData) -> dict[str, float]:
        windows = data.sample_of("val")
        pairs = zip(target_names(spec), outputs_for(spec, graph, windows).T, windows.targets.T, strict=True)
        rows = [
            pd.DataFrame({"name": name, "model": model, "target": target}) for name, model, target in pairs
        ]
        scores = _scores(spec, pd.concat(rows))
        return {key: score for key, score in scores.items() if key.endswith("mae") or key == self.objective}

    def calibrate(self, spec: Spec, graph: Graph | None, data: ValueData) -> Calibration:
        windows = _beside_truth(spec, data, self.predictions(spec, graph, data, data.split.val))
        reaches = {
            name: interval_reach(own.target - own.model, own.subject, self.interval)
            for name, own in windows.dropna(subset=["model", "target"]).groupby("name")
        }
        if absent := [name for name in target_names(spec) if name not in reaches]:
            warn(
                f"No validation subject has values of {absent}, so they get no interval. Choose another fold."
            )
        medians = np.nanmedian(data.tiles("train").targets, axis=0).tolist()
        baseline = dict(zip(target_names(spec), medians, strict=True))
        return Calibration(
            spec.using(spec.method, interval={"share": self.interval, "reach": reaches}, baseline=baseline)
        )

    def assess(
        self, spec: Spec, graph: Graph | None, data: ValueData, recordings: Sequence[Recording]
    ) -> Assessment:
        predictions = self.predictions(spec, graph, data, recordings)
        windows = _beside_truth(spec, data, predictions)
        if (scored := windows.dropna(subset=["model", "target"])).empty:
            raise UserError(
                f"No window of these {len(recordings)} recordings has both signal and a known value."
            )
        constant = scored[["name", "target"]].assign(model=scored.name.map(spec.parameters["baseline"]))
        metrics = _scores(spec, windows) | prefixed("baseline", _scores(spec, constant))
        metrics |= scores_by_group(
            recordings,
            lambda group: _scores(spec, windows[windows.recording.isin([each.name for each in group])]),
        )
        summary = summary_of(spec, metrics)
        named = {recording.name: prediction for recording, prediction in predictions.items()}
        sections = partial(sections_of, spec, recordings, windows, metrics)
        truth = {
            str(name): own.pivot(index="time_s", columns="name", values="target").reset_index()
            for name, own in windows.groupby("recording")
        }
        return Assessment(metrics, summary, named, sections, range(1, len(summary), 2), truth)


def _beside_truth(spec: Spec, data: ValueData, predictions: Mapping[Recording, Prediction]) -> pd.DataFrame:
    """A row for each window and target: `name`, `model`, `low`, `high`, `target`, and whose it is."""
    names, parts = target_names(spec), []
    for recording, prediction in predictions.items():
        rows, truth = prediction.tables["values"], data.targets_at(recording, data.starts(recording))
        whose = {"recording": recording.name, "subject": recording.subject or recording.name}
        for name, target in zip(names, truth.T, strict=True):
            own = rows[["time_s", name, *bounds_of(name, names)]].set_axis(
                ["time_s", "model", "low", "high"], axis=1
            )
            parts.append(own.assign(target=target.astype(float), name=name, **whose))
    return pd.concat(parts, ignore_index=True)


def _scores(spec: Spec, windows: pd.DataFrame) -> dict[str, float]:
    """Under each target's name. Those of a lone target are also given without it."""
    scores: dict[str, float] = {}
    normalised = []
    for target in spec.parameters["targets"]:
        own = windows[windows.name == target["name"]].dropna(subset="target")
        if found := regression_scores(own.model.to_numpy(), own.target.to_numpy()):
            found["coverage"] = float(own.model.notna().mean())
            if "low" in own and own.low.notna().any():
                found |= interval_scores(own)
            scores |= prefixed(target["name"], found) | (
                found if len(spec.parameters["targets"]) == 1 else {}
            )
            normalised.append(found["mae"] / target["sd"])
    return scores | ({"normalised_mae": fmean(normalised)} if normalised else {})
