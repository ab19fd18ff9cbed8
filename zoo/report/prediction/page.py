"""The page of one input: what the model was given, and what it made of it."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.palette import COLOURS
from zoo.report.prediction.curves import curve_of
from zoo.report.prediction.html import link, write_html
from zoo.report.prediction.signals import traces_of
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor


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
    tables = prediction.tables
    colours = dict(zip(model.spec.classes, cycle(COLOURS[:-1])))  # the last is black, as a dark page is
    events = _events(tables["events"], list(colours)) if "events" in tables else None
    data: dict[str, Any] = {
        "classes": [{"name": name, "colour": colour} for name, colour in colours.items()],
        "events": events,
        "curves": [curve_of(tables[name], colours) for name in ("rate", "values") if name in tables],
        "levels": _levels(tables["crossings"]) if "crossings" in tables else [],
        "signals": traces_of(model.signals_of(source, options.get("reading"))),
        "sound": None,
    }
    if not data["signals"]:
        from zoo.report.prediction.sound import sound_of  # a device with sensors has no audio libraries

        spans_s = np.array([event[:2] for event in events or ()]).reshape(-1, 2)
        data["sound"] = sound_of(source, options.get("channel"), spans_s) | {"original": link(source, page)}
    write_html(
        "prediction",
        page,
        title=source.name,
        model=model_name,
        summary=prediction.summary,
        colours=colours,
        notes=[*cautions, *_notes(prediction)],
        data=data,
    )


def _events(table: pd.DataFrame, classes: list[str]) -> list[tuple[float, float, int, float]]:
    return [
        (round(row.start_s, 3), round(row.end_s, 3), classes.index(row.label), round(row.confidence, 2))
        for row in table.itertuples()
    ]


def _levels(crossings: pd.DataFrame) -> list[tuple[float, float | None]]:
    """Each level of the target, and when it was reached."""
    pairs = zip(crossings.iloc[:, 0], crossings["time_s"], strict=True)
    return [(float(level), None if pd.isna(time_s) else float(time_s)) for level, time_s in pairs]


def _notes(prediction: Prediction) -> list[str]:
    notes, summary, rates = [], prediction.summary, prediction.tables.get("rate")
    if (summary.get("silent_s") or 0) > 0.99 * (summary.get("duration_s") or 0) > 0:
        notes.append("The recording is silent throughout. Check the microphone and --channel.")
    if rates is not None and rates.empty:
        notes.append("No rate was found.")
    elif rates is not None and "accepted" in rates and not rates["accepted"].any():
        notes.append("No rate was accepted: the model does not trust any of its estimates here.")
    return notes
