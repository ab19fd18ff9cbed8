"""Which way a metric improves, and the values that it can take."""

import math

HIGHER_IS_BETTER = (
    "f1",
    "precision",
    "recall",
    "sensitivity",
    "specificity",
    "coverage",
    "accepted_share",
    "within_1",
)
NEVER_NEGATIVE = (
    "mae",
    "mae_s",
    "mape",
    "max_error",
    "rmse",
    "hits",
    "misses",
    "no_estimate",
    "events",
    "_rates",
    "gross_share",
    "octave_share",
    "false_share",
    "calibration_error",
    "_per_min",
    "_per_hour",
)


def higher_is_better(metric: str) -> bool:
    return metric.endswith(HIGHER_IS_BETTER)


def possible_range(metric: str) -> tuple[float, float]:
    if higher_is_better(metric):  # a share, such as F1
        return 0, 1
    return (0 if metric.endswith(NEVER_NEGATIVE) else -math.inf), math.inf
