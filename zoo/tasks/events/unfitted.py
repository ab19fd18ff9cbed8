"""The report's note on thresholds, and warnings for those that validation could not fit."""

from collections.abc import Collection, Mapping

import pandas as pd

from zoo.errors import warn
from zoo.tasks.events.thresholds import UNCALIBRATED, Detections


def thresholds_text(
    rule: str,
    thresholds: Mapping[str, float],
    curves: Mapping[str, pd.DataFrame],
    val: Collection[Detections],
) -> str:
    """The text for the report. It also warns of each threshold that was not fitted."""
    if rule == "fixed":
        return "The model uses fixed thresholds, which were not fitted."
    unfitted = []
    for label, curve in curves.items():
        if not any(recording.of(label).truth for recording in val):
            cause = f"The validation split has no {label!r}"
            remedy = "Put a subject who has some into it, or choose another fold."
        elif rule == "min_mae" and curve.rate_mae.isna().all():
            cause, remedy = f"The validation split has no rate of {label!r}", "Choose another task.rule."
        elif rule != "min_mae" and not curve.f1.any() and thresholds[label] == UNCALIBRATED:
            cause, remedy = f"The model finds no {label!r} of the validation split", "Train it for longer."
        else:
            continue
        unfitted.append(f"{cause}, so its threshold was not fitted and stays at {thresholds[label]:g}.")
        warn(f"{unfitted[-1]} {remedy}")
    swept = f"{'The others were swept' if unfitted else 'Swept'} on the validation recordings, then frozen."
    return " ".join([*unfitted, *([swept] if len(unfitted) < len(curves) else []), f"The model uses {rule}."])
