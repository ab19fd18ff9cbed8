"""One or more values for each window of any sensor channels, such as a cadence and a breathing rate."""

from collections.abc import Mapping
from typing import Any

from zoo.plugins.declaration import ERROR, SCORE, SIGNED, CardText, TaskPlugin


def card(manifest: Mapping[str, Any]) -> CardText:
    parameters = manifest["parameters"]
    window_s, hop_s = (parameters[key] / manifest["sample_rate"] for key in ("window", "hop"))
    names = [each["name"] + (f" in {each['unit']}" if each["unit"] else "") for each in parameters["targets"]]
    return CardText(
        gives=f"{' and '.join(names)} for a window of {window_s:g} s every {hop_s:g} s, with an interval "
        f"that is meant to hold {100 * parameters['interval']['share']:g} % of the true values",
        about_metrics="normalised_mae is the mean over the targets of the MAE, in standard deviations of the "
        "training values. The baseline always gives the training median.",
        about_pipeline="A window that is mostly a gap gives NaN.",
        limits=["It does not extrapolate: expect large errors beyond the values that it was trained on."],
    )


TASK = TaskPlugin(
    data="zoo.data.values.module:ValueData",
    task="zoo.tasks.values.task:ValuesTask",
    predictor="zoo.runtime.values.predictor:ValuePredictor",
    card=card,
    metrics=dict.fromkeys(["normalised_mae", "rmse", "mae", "mape", "interval_width"], ERROR)
    | dict.fromkeys(["coverage", "within_interval"], SCORE)
    | dict.fromkeys(["bias", "agreement_low", "agreement_high"], SIGNED),
)
