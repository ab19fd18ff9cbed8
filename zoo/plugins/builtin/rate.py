"""A respiratory rate each second, from any mix of sensors."""

from collections.abc import Mapping
from typing import Any

from zoo.plugins.declaration import COUNT, ERROR, ERROR_SHARE, SCORE, CardText, TaskPlugin


def card(manifest: Mapping[str, Any]) -> CardText:
    calibrated = manifest["parameters"].get("chance")  # the stored name of its Platt scaling
    return CardText(
        gives="a respiratory rate each second, with its quality"
        + (": the probability that it is within 10 % of the truth" if calibrated else ""),
        in_python="model.onnx turns one window into a distribution over rates. Preparing the channels, "
        "cutting the windows, and reading the rate and its quality from that distribution stay in Python.",
    )


TASK = TaskPlugin(
    data="zoo.data.rate.module:RateData",
    task="zoo.tasks.rate.task:RateTask",
    predictor="zoo.runtime.rate.predictor:RatePredictor",
    card=card,
    metrics=dict.fromkeys(["mae", "mape", "constant_mae", "half_mae", "half_mape"], ERROR)
    | dict.fromkeys(["accepted_mae", "accepted_mape", "accepted_max_error"], ERROR)
    | dict.fromkeys(["coverage", "recordings_within_1"], SCORE)
    | dict.fromkeys(["gross_share", "octave_share", "false_share", "calibration_error"], ERROR_SHARE)
    | {"windows": COUNT},
)
