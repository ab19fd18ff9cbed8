"""Checking that pipeline.onnx gives the rows of `zoo predict`."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import soxr

from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.data.simulators.barn import BarnSimulator
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.errors import DataWarning, UserError
from zoo.export.parity import NO_BUNDLE, is_tie, same_rows
from zoo.runtime.bundle import PIPELINE_FILE, OnnxGraph
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import make_predictor
from zoo.runtime.regression.windows import WindowInputs
from zoo.runtime.spec import Graph, Spec

CHECKED_S = 30  # of each recording, which spans several clips or windows and keeps an export quick
ROUNDING = 1e-5  # of a network's outputs, where the same runtime runs it inside a loop
TABLE_OF = {"rates": "rate"}  # where an output is not named as its table
LEFT_OUT = ("crossings", "crossing_bounds")  # their heart rate and speed need not be among the inputs


class Pipeline:
    """A pipeline's outputs as the tables that `predict` gives."""

    def __init__(self, path: Path) -> None:
        self.graph = OnnxGraph(path)
        self.metadata = self.graph.session.get_modelmeta().custom_metadata_map
        outputs = self.graph.session.get_outputs()
        self.columns = {each.name: self.metadata[f"{each.name}.columns"].split("\n") for each in outputs}

    def __call__(self, recording: np.ndarray) -> Prediction:
        outputs = self.graph.session.run(None, {self.graph.input_name: recording})
        tables = {}
        for (name, columns), rows in zip(self.columns.items(), outputs, strict=True):
            tables[TABLE_OF.get(name, name)] = table = pd.DataFrame(rows.astype(float), columns=columns)
            if "label" in table and self.metadata["labels"]:
                table["label"] = np.array(self.metadata["labels"].split("\n"))[table.label.astype(int)]
            if "accepted" in table:
                table["accepted"] = table.accepted == 1
        return Prediction(tables)


def check_pipeline(
    path: Path, spec: Spec, network: Graph, data: ZooData | None, recordings: Sequence[Recording]
) -> dict[str, Any]:
    """The manifest's entry. The input's and the outputs' names are for those who run the file."""
    pipeline, rows, ties = Pipeline(path), 0, 0
    inputs = [*_made_up(spec), *((each.name, _excerpt(data, each, spec)) for each in recordings)]
    for name, recording in inputs:
        actual, decode = pipeline(recording), partial(predicted, spec, recording)
        expected = decode(network)
        if same_rows(actual, expected):
            rows += sum(map(len, actual.tables.values()))
        elif is_tie(decode, network, expected, ROUNDING):
            ties += 1
        else:
            raise UserError(f"{PIPELINE_FILE} decodes {name} differently from zoo predict, {NO_BUNDLE}.")
    parity = {"inputs": len(inputs), "recordings": len(recordings), "rows": rows, "ties": ties}
    return {"input": pipeline.graph.input_name, "outputs": pipeline.columns, "parity": parity}


def predicted(spec: Spec, recording: np.ndarray, network: Graph) -> Prediction:
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # about input that is not the user's
        tables = make_predictor(spec, network).predict(recording.T, spec.sample_rate).tables
    return Prediction({name: table for name, table in tables.items() if name not in LEFT_OUT})


def _made_up(spec: Spec) -> Iterator[tuple[str, np.ndarray]]:
    rng = np.random.default_rng(0)
    if spec.task == "events":
        rate = round(spec.sample_rate)
        breaths, _ = BreathingSimulator(duration_s=10.3).breathe(30, 0, rng)
        barn = BarnSimulator(duration_s=8.1, bouts_per_min=60)
        yield "silence", np.zeros(rate, np.float32)
        yield "one sample", np.ones(1, np.float32)
        yield "simulated breaths", soxr.resample(breaths, BreathingSimulator.sample_rate, rate)
        yield "simulated coughs", soxr.resample(barn.scene(0, rng)[0], barn.sample_rate, rate)
        return
    windowing, scales = WindowInputs.of(spec).windowing, spec.parameters["normalisation"]
    shape = (6 * windowing.length + 1, len(spec.channels))
    signals = rng.normal(scales["mean"], scales["sd"], shape).T.astype(np.float32, order="C")
    signals[:, 5] = signals[0, 3 * windowing.length : 5 * windowing.length] = np.nan
    yield "one window of zeros", np.zeros_like(signals[:, : windowing.length])
    yield "noise with dropouts", signals


def _excerpt(data: Any, recording: Recording, spec: Spec) -> np.ndarray:
    samples = round(CHECKED_S * spec.sample_rate)
    if spec.task == "events":
        return np.array(data.take(recording).audio[:samples])
    session = data.session(recording)
    return np.array(session.grid[: len(spec.channels), : max(samples, session.windowing.length)])
