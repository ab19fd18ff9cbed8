"""Events in time, such as breath phases and coughs."""

from collections.abc import Mapping
from typing import Any

from zoo.plugins.declaration import COUNT, ERROR, ERROR_SHARE, SCORE, SIGNED, CardText, Metric, TaskPlugin


def card(manifest: Mapping[str, Any]) -> CardText:
    classes, parameters, limits = manifest["classes"], manifest["parameters"], []
    if periodic := parameters.get("periodic"):
        limits.append(
            "It gives no rate across a gap of over 20 s, as in held breath, nor from a lone pair of events."
        )
    if context := parameters.get("company"):
        limits.append(
            f"It lowers the confidence of an event that has few others within {context['reach_s']:g} s, "
            "so it can miss a lone one."
        )
    return CardText(
        gives=f"the start, end and confidence of each {' and '.join(classes)}"
        + (", and their rates" if periodic else ""),
        about_metrics="device_rate_mae is the error of the rates that a device accepts, per minute. "
        "device_coverage is the share of breaths that get such a rate. rate_mae is the published measure, "
        "which can be 0 where a device gives no rate."
        if periodic
        else "",
        about_pipeline=f"A label is a number: {', '.join(f'{n} for {c}' for n, c in enumerate(classes))}.",
        in_python="model.onnx is the network alone. Cutting the input and turning the network's scores "
        "into events stay in Python.",
        limits=limits,
    )


TASK = TaskPlugin(
    data="zoo.data.events.module:AudioData",
    task="zoo.tasks.events.task:EventsTask",
    predictor="zoo.runtime.events.predictor:EventPredictor",
    card=card,
    effect_metric="rate_mae",  # as in the published analysis
    metrics=dict.fromkeys(["f1", "precision", "recall", "specificity", "average_precision"], SCORE)
    | dict.fromkeys(["device_coverage", "accepted_share"], SCORE)
    | dict.fromkeys(["rate_mae", "median_rate_mae", "device_rate_mae", "device_median_rate_mae"], ERROR)
    | dict.fromkeys(["duration_mae_s", "false_per_min", "false_per_hour"], ERROR)
    | dict.fromkeys(["misses", "false_events", "no_estimate", "gross_rates"], ERROR)
    | dict.fromkeys(["gross_share", "octave_share", "false_share", "calibration_error"], ERROR_SHARE)
    | dict.fromkeys(["rate_bias", "rate_loa_low", "rate_loa_high"], SIGNED)
    | dict.fromkeys(["rates", "accepted_rates", "candidates", "audio_share"], COUNT)
    | {"hits": Metric("max", 0)},
)
