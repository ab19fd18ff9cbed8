"""A measure of effort, such as blood lactate, from the strides and the heart rate of an exercise session."""

from collections.abc import Mapping
from typing import Any

from zoo.plugins.declaration import ERROR, ERROR_SHARE, SCORE, SIGNED, CardText, TaskPlugin


def card(manifest: Mapping[str, Any]) -> CardText:
    parameters = manifest["parameters"]
    target, is_raw = parameters["target"], parameters["view"] == "raw"
    return CardText(
        gives=f"an estimate of {target['name']} over time"
        + (", with an interval" if parameters.get("interval") else ""),
        about_pipeline="Finding where the values cross a level stays in Python." if target["levels"] else "",
        in_python=f"model.onnx turns the {'samples' if is_raw else 'features'} of a window into a value. "
        "Bridging dropouts, smoothing, cutting the windows"
        + ("" if is_raw else ", finding strides, computing the features")
        + " and finding crossings stay in Python.",
    )


TASK = TaskPlugin(
    data="zoo.data.regression.module:SessionData",
    task="zoo.tasks.regression.task:RegressionTask",
    predictor="zoo.runtime.regression.predictor:RegressionPredictor",
    card=card,
    metrics=dict.fromkeys(["rmse", "mae", "mape", "interval_width"], ERROR)
    | dict.fromkeys(["coverage", "within_interval"], SCORE)
    | dict.fromkeys(["bias", "agreement_low", "agreement_high"], SIGNED)
    | {"no_stride_share": ERROR_SHARE},
)
