"""A class for each window of audio or of any sensor channels, such as an animal's behaviour."""

from collections.abc import Mapping
from typing import Any

from zoo.plugins.declaration import COUNT, ERROR_SHARE, SCORE, CardText, TaskPlugin


def card(manifest: Mapping[str, Any]) -> CardText:
    classes, parameters = manifest["classes"], manifest["parameters"]
    window_s, hop_s = (parameters[key] / manifest["sample_rate"] for key in ("window", "hop"))
    several = parameters["multi_label"]
    return CardText(
        gives=f"{'any' if several else 'one'} of the classes {', '.join(classes)} for a window of "
        f"{window_s:g} s every {hop_s:g} s, and the bouts that they form",
        about_metrics="The scores count windows. The baseline always gives "
        + ("every class." if several else f"{parameters['baseline'][0]}, the most common class in training."),
        about_pipeline=f"A label is a number: {', '.join(f'{n} for {c}' for n, c in enumerate(classes))}, "
        "and -1 for none.",
        limits=[]
        if several
        else ["It gives one of its classes for any input, also for one that it never met."],
    )


TASK = TaskPlugin(
    data="zoo.data.classes.module:ClassData",
    task="zoo.tasks.classes.task:ClassesTask",
    predictor="zoo.runtime.classes.predictor:ClassPredictor",
    card=card,
    metrics=dict.fromkeys(["macro_f1", "accuracy", "f1", "precision", "recall"], SCORE)
    | {"calibration_error": ERROR_SHARE, "windows": COUNT},
)
