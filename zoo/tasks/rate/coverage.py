"""Risk-coverage curves, and the thresholds that trade error for coverage.

Functions take a table of windows with the columns subject, reference, rate_per_min and quality.
A column `score` holds what the quality was before calibration. A reference of 0 means no breathing.
"""

import numpy as np
import pandas as pd

from zoo.runtime.rate.estimators import accepted, normalised_quality
from zoo.signals.rate.posterior import TOLERANCE

COVERAGES = np.linspace(0.05, 1, 20)
QUALITY_STEPS = 21  # tried for MQ where NMQ is fitted with it


def absolute_errors(windows: pd.DataFrame) -> np.ndarray:
    return np.abs(windows["rate_per_min"].to_numpy() - windows["reference"].to_numpy())


def relative_errors(windows: pd.DataFrame) -> np.ndarray:
    """In per cent."""
    return 100 * absolute_errors(windows) / windows["reference"].to_numpy()


def are_right(windows: pd.DataFrame) -> np.ndarray:
    return absolute_errors(windows) <= TOLERANCE * windows["reference"].to_numpy()


def mq(windows: pd.DataFrame) -> np.ndarray:
    return windows["score" if "score" in windows else "quality"].to_numpy()


def nmq(windows: pd.DataFrame) -> np.ndarray:
    return normalised_quality(windows["rate_per_min"].to_numpy(), mq(windows))


def verdicts(windows: pd.DataFrame, thresholds: dict[str, float]) -> np.ndarray:
    return accepted(
        windows["rate_per_min"].to_numpy(), windows["quality"].to_numpy(), thresholds, mq(windows)
    )


def error_scores(windows: pd.DataFrame) -> dict[str, float]:
    """On all windows, on those marked `accepted`, and on the half with the highest quality."""
    chosen = windows["accepted"].to_numpy()
    half = np.argsort(-windows["quality"].to_numpy(), kind="stable")[: (len(windows) + 1) // 2]
    scores = {"coverage": _mean(chosen), "windows": float(len(windows))}
    for name, errors in (("mae", absolute_errors(windows)), ("mape", relative_errors(windows))):
        scores |= {
            name: _mean(errors),
            f"accepted_{name}": _mean(errors[chosen]),
            f"half_{name}": _mean(errors[half]),
        }
    return scores | {"accepted_max_error": absolute_errors(windows)[chosen].max() if chosen.any() else np.nan}


def gross_scores(windows: pd.DataFrame) -> dict[str, float]:
    """The accepted windows at about half or twice the truth, and the recordings that are right as a whole.

    A recording's rate is the median of its accepted windows, so one that has none is missed.
    """
    chosen = windows[windows["accepted"]]
    octaves = np.abs(np.log2(chosen["rate_per_min"] / chosen["reference"])).to_numpy()
    errors = (
        chosen.groupby("recording")["rate_per_min"].median()
        - windows.groupby("recording")["reference"].median()
    )
    return {
        "octave_share": _mean(np.abs(octaves - 1) < 0.25),
        "recordings_within_1": _mean((errors.abs() <= 1).to_numpy()),
    }


def risk_coverage_curve(
    errors: np.ndarray, confidence: np.ndarray, coverages: np.ndarray = COVERAGES
) -> np.ndarray:
    """The mean error of the most confident windows, at each coverage."""
    running = np.cumsum(errors[np.argsort(-confidence, kind="stable")]) / np.arange(1, len(errors) + 1)
    return running[np.ceil(coverages * len(errors) - 1e-9).astype(int) - 1]


def fit_thresholds(
    windows: pd.DataFrame, coverage: float, with_nmq: bool, floor: float = 0.0
) -> dict[str, float]:
    """The lowest relative error at `coverage` or more, or as near as a quality of at least `floor` allows."""
    qualities, normalised, errors = windows["quality"].to_numpy(), nmq(windows), relative_errors(windows)
    needed = int(np.ceil(coverage * len(windows) - 1e-9))
    highest = max(floor, float(np.sort(qualities)[-needed]))
    if not with_nmq:
        return {"quality": highest}
    options = [{"quality": highest, "nmq": 0.0}]
    for lowest in np.quantile(qualities, np.linspace(0, 1 - coverage, QUALITY_STEPS)).clip(floor, highest):
        if len(passing := normalised[(qualities >= lowest) & (qualities > 0)]) >= needed:
            options.append({"quality": float(lowest), "nmq": float(np.sort(passing)[-needed])})
    return min(options, key=lambda thresholds: _mean(errors[verdicts(windows, thresholds)]))


def left_out_verdicts(
    windows: pd.DataFrame, coverage: float, with_nmq: bool, floor: float = 0.0
) -> np.ndarray:
    """Each subject's windows, judged by thresholds that were fitted on the other subjects."""
    result = np.zeros(len(windows), bool)
    for subject in windows["subject"].unique():
        own = (windows["subject"] == subject).to_numpy()
        result[own] = verdicts(windows[own], fit_thresholds(windows[~own], coverage, with_nmq, floor))
    return result


def paired_curve(windows: pd.DataFrame) -> np.ndarray:
    """The relative error at each coverage, with MQ and NMQ both fitted on these very windows."""
    errors = relative_errors(windows)
    curve = [_mean(errors[verdicts(windows, fit_thresholds(windows, each, True))]) for each in COVERAGES]
    return np.where(np.mean(windows["quality"] > 0) >= COVERAGES, curve, np.nan)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan
