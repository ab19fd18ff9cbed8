"""The held-out predictions as one table, with the truth beside each row and its sound on request."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.data.cache import cached_audio
from zoo.runtime.prediction import Prediction

CLIP_RATE = 16_000
MARGIN_S = 0.5  # on each side of an event
MAX_CLIP_S = 10.0


def predictions_table(
    predictions: Mapping[str, Prediction], truth: Mapping[str, pd.DataFrame], max_rows: int
) -> pd.DataFrame:
    """Where there are more than `max_rows`, each recording keeps an equal share of its first rows."""
    tables = {name: with_truth(each.to_dataframe(), truth.get(name)) for name, each in predictions.items()}
    rows = pd.concat(tables, names=["recording"]).reset_index("recording").reset_index(drop=True)
    kept = np.argsort(rows.groupby("recording").cumcount().to_numpy(), kind="stable")[:max_rows]
    return rows.iloc[np.sort(kept)].reset_index(drop=True)


def with_truth(found: pd.DataFrame, truth: pd.DataFrame | None) -> pd.DataFrame:
    """Adds the truth's columns as `true_...`: those of the same time, or of the span that overlaps most.

    A true span that no prediction chose gets a row of its own.
    """
    if truth is None:
        return found
    if "time_s" in truth:
        return found.merge(truth.set_index("time_s").add_prefix("true_"), "left", "time_s")
    found, truth = found.reset_index(drop=True), truth.reset_index(drop=True)
    starts_s, ends_s = truth["start_s"].to_numpy(), truth["end_s"].to_numpy()

    def partner(start_s: float, end_s: float) -> int:
        shared_s = np.minimum(ends_s, end_s) - np.maximum(starts_s, start_s)
        return int(shared_s.argmax()) if shared_s.max(initial=0) > 0 else -1

    partners = list(map(partner, found["start_s"], found["end_s"]))
    missed = truth.index.difference(partners).tolist()
    true_rows = truth.reindex(partners + missed).reset_index(drop=True).add_prefix("true_")
    rows = pd.concat([found, true_rows], axis=1)
    return rows.iloc[np.argsort(rows["start_s"].fillna(rows["true_start_s"]).to_numpy(float), kind="stable")]


def clip_of(row: pd.Series, path: Path, channel: int | None) -> np.ndarray:
    """The sound of a row's span, or that around its time, at CLIP_RATE."""
    if "time_s" in row:
        start_s, end_s = row["time_s"] - MAX_CLIP_S / 2, row["time_s"] + MAX_CLIP_S / 2
    else:
        times_s = row.reindex(["start_s", "end_s", "true_start_s", "true_end_s"]).dropna()
        start_s, end_s = times_s.min() - MARGIN_S, times_s.max() + MARGIN_S
    first = max(0, round(start_s * CLIP_RATE))
    stop = min(round(end_s * CLIP_RATE), first + round(MAX_CLIP_S * CLIP_RATE))
    return np.array(cached_audio(path, CLIP_RATE, channel)[first:stop])
