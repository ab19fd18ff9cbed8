"""A model's estimates beside the reference."""

from collections.abc import Sequence

import pandas as pd

from zoo.data.rate.module import RateData
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.progress import track
from zoo.runtime.rate.estimators import RateEstimator, platt_scaled
from zoo.runtime.spec import Graph, Spec


def estimate_windows(
    spec: Spec,
    graph: Graph | None,
    data: RateData,
    recordings: Sequence[Recording],
    channels: Sequence[str] | None = None,
) -> pd.DataFrame:
    """A row for each window that has a reference, with what the model makes of it from `channels`."""
    chosen = spec.using(spec.method, fused=list(channels)) if channels else spec
    estimator, tables = RateEstimator(chosen, graph), []
    for recording in track(recordings, "Scoring"):
        traced, (times_s, references) = data.load(recording), data.scored_windows(recording).T
        rates, scores = estimator.at_seconds(traced.traces, traced.start_s, times_s)
        columns = {"time_s": times_s, "reference": references, "rate_per_min": rates, "score": scores}
        columns["quality"] = platt_scaled(scores, estimator.platt)
        whose = {"recording": recording.name, "subject": recording.subject, "condition": recording.condition}
        tables.append(pd.DataFrame(columns | whose))
    windows = pd.concat(tables, ignore_index=True)
    if windows.empty:
        raise UserError(f"{recordings[0].path} and those scored with it have no reference. Remove them.")
    return windows
