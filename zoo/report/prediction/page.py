"""The page of one input: what the model was given, and what it made of it."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.io.numbers import in_words
from zoo.palette import COLOURS
from zoo.report.prediction.curves import describe_curve
from zoo.report.prediction.html import link, write_html
from zoo.report.prediction.signals import traces_of
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor
from zoo.runtime.series import Curve, curves_of, intervals_of


def write_report(
    page: Path,
    source: Path,
    prediction: Prediction,
    model: Predictor,
    model_name: str,
    options: Mapping[str, Any],
    cautions: Sequence[str] = (),
) -> None:
    """`options` are those with which `model` predicted `source`."""
    intervals, curves = intervals_of(prediction.tables), curves_of(prediction.tables)
    timed = [*intervals.values(), *(curve.rows for curve in curves)]
    labels = (str(label) for table in timed if "label" in table for label in table["label"].unique())
    classes = list(dict.fromkeys([*model.spec.classes, *labels]))
    colours = dict(zip(classes, cycle(COLOURS[:-1])))  # the last is black, as a dark page is
    lanes = [{"title": in_words(name), "events": _events(rows, classes)} for name, rows in intervals.items()]
    signals = traces_of(model.signals_of(source, options.get("reading")))
    data: dict[str, Any] = {
        "classes": [{"name": name, "colour": colour} for name, colour in colours.items()],
        "lanes": lanes,
        "curves": [describe_curve(curve, colours) for curve in curves],
        "signals": signals,
        "sound": None,
    }
    if not signals and _is_audio(source):
        from zoo.report.prediction.sound import sound_of

        spans_s = np.array([event[:2] for lane in lanes for event in lane["events"]]).reshape(-1, 2)
        data["sound"] = sound_of(source, options.get("channel"), spans_s) | {"original": link(source, page)}
    write_html(
        "prediction",
        page,
        title=source.name,
        model=model_name,
        summary=prediction.summary,
        colours=colours,
        notes=[*cautions, *_notes(prediction.summary, curves)],
        data=data,
    )


def _is_audio(path: Path) -> bool:
    try:
        from zoo.io.audio.files import audio_info  # a device with sensors has no audio libraries

        audio_info(path)
    except (ImportError, UserError):
        return False
    return True


def _events(table: pd.DataFrame, classes: list[str]) -> list[tuple[float, float, int, float | None]]:
    return [
        (round(start_s, 3), round(end_s, 3), classes.index(label), None if pd.isna(sure) else round(sure, 2))
        for start_s, end_s, label, sure in table.itertuples(index=False)
    ]


def _notes(summary: Mapping[str, float | None], curves: Sequence[Curve]) -> list[str]:
    notes = []
    if (summary.get("silent_s") or 0) > 0.99 * (summary.get("duration_s") or 0) > 0:
        notes.append("The recording is silent throughout. Check the microphone and --channel.")
    for curve in curves:
        name = in_words(curve.name).partition(" (")[0]
        if curve.rows.empty:
            notes.append(f"No {name} was found.")
        elif "accepted" in curve.rows and not curve.rows["accepted"].any():
            notes.append(f"No {name} was accepted: the quality of every estimate is too low.")
    return notes
