"""Checking that pipeline.onnx gives the rows of `zoo predict`."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.data.simulators.barn import BarnSimulator
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.errors import DataWarning, UserError, warn
from zoo.export.parity import NO_BUNDLE, is_tie, same_rows
from zoo.export.pipeline.build import OUTPUT_OF, pipeline_of
from zoo.runtime.bundle import PIPELINE_FILE, OnnxGraph
from zoo.runtime.pipeline import AUDIO, to_dataframe
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import make_predictor
from zoo.runtime.spec import Graph, Spec

CHECKED_S = 30  # of each recording, which spans several clips or windows and keeps an export quick
MOST_RECORDINGS = 40  # that are searched for a row to compare
ROUNDING = 1e-5  # of a network's outputs, where the same runtime runs it inside a loop
INPUT_ROUNDING = 1e-6
TABLE_OF = {output: table for table, output in OUTPUT_OF.items()}
LEFT_OUT = ("crossings", "crossing_bounds")


class Pipeline:
    """A pipeline's outputs as the tables that `predict` gives."""

    def __init__(self, path: Path) -> None:
        self.graph = OnnxGraph(path)
        metadata = self.graph.session.get_modelmeta().custom_metadata_map
        self.classes = metadata["labels"].split("\n") if metadata["labels"] else []
        self.columns = {
            o.name: metadata[f"{o.name}.columns"].split("\n") for o in self.graph.session.get_outputs()
        }

    def __call__(self, recording: np.ndarray) -> Prediction:
        name, tables = self.graph.input_name, {}
        outputs = self.graph.session.run(None, {name: recording.reshape(-1) if name == AUDIO else recording})
        for (name, columns), rows in zip(self.columns.items(), outputs, strict=True):
            table = to_dataframe(dict(zip(columns, rows.T, strict=True)), self.classes)
            tables[TABLE_OF.get(name, name)] = table.astype({"accepted": bool} if "accepted" in table else {})
        return Prediction(tables)


def check_pipeline(
    path: Path, spec: Spec, network: Graph, data: ZooData | None, recordings: Sequence[Recording]
) -> dict[str, Any]:
    """The manifest's entry. The input's and the outputs' names are for those who run the file."""
    pipeline = Pipeline(path)
    parity = check_rows(PIPELINE_FILE, pipeline, spec, network, data, recordings)
    return {"input": pipeline.graph.input_name, "outputs": pipeline.columns, "parity": parity}


def check_rows(
    what: str,
    run: Callable[[np.ndarray], Prediction],
    spec: Spec,
    network: Graph,
    data: ZooData | None,
    recordings: Sequence[Recording],
) -> dict[str, Any]:
    """Compare `run` with `predict` on made-up inputs and recordings, and on more until it meets a row."""
    counts = dict.fromkeys(["inputs", "recordings", "rows", "ties"], 0)

    def compare(name: str, recording: np.ndarray) -> None:
        actual = run(recording)
        counts["inputs"] += 1
        if same_rows(actual, predicted(spec, recording, network, list(actual.tables))):
            counts["rows"] += sum(map(len, actual.tables.values()))
        elif is_rounding(spec, recording, network, list(actual.tables)):
            counts["ties"] += 1
        else:
            raise UserError(f"{what} decodes {name} differently from zoo predict, {NO_BUNDLE}.")

    for made_up in made_up_inputs(spec):
        compare(*made_up)
    others = [each for each in (*data.split.val, *data.split.train) if each not in recordings] if data else []
    for recording in [*recordings, *others[:MOST_RECORDINGS]]:
        if counts["rows"] and recording not in recordings:
            break
        counts["recordings"] += 1
        compare(recording.name, excerpt(recording.path, spec))
    if not counts["rows"]:
        warn(
            f"{what} is unchecked: the model gave no row on {counts['inputs']} inputs, so none was compared. "
            "Export it with a data.root= in which it finds something."
        )
    return counts | {"passed": counts["rows"] > 0}


def is_rounding(spec: Spec, recording: np.ndarray, network: Graph, tables: Sequence[str]) -> bool:
    """Whether rounding changes the rows of `predict` itself. In its input, it can flip a tree's decision."""
    decode = partial(predicted, spec, recording, tables=tables)
    expected = decode(network)
    scaled = (partial(lambda by, batch: network(batch * by), 1 + side * INPUT_ROUNDING) for side in (-1, 1))
    return is_tie(decode, network, expected, ROUNDING) or not all(
        same_rows(decode(each), expected) for each in scaled
    )


def predicted(spec: Spec, recording: np.ndarray, network: Graph, tables: Sequence[str] = ()) -> Prediction:
    """The named tables of `predict`, or else all that a pipeline can have."""
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # about input that is not the user's
        found = make_predictor(spec, network).predict(recording.T, spec.sample_rate).tables
    return Prediction({name: found[name] for name in tables or found if name not in LEFT_OUT})


def made_up_inputs(spec: Spec) -> Iterator[tuple[str, np.ndarray]]:
    pipeline, rng, rate = pipeline_of(spec), np.random.default_rng(0), round(spec.sample_rate)
    assert pipeline
    if pipeline.input_name == AUDIO:
        breaths, _ = BreathingSimulator(duration_s=10.3).breathe(30, 0, rng)
        barn = BarnSimulator(duration_s=8.1, bouts_per_min=60)
        yield "silence", np.zeros((1, max(rate, pipeline.shortest)), np.float32)
        yield "the shortest input", np.ones((1, pipeline.shortest), np.float32)
        yield "simulated breaths", soxr.resample(breaths, BreathingSimulator.sample_rate, rate)[None]
        yield "simulated coughs", soxr.resample(barn.scene(0, rng)[0], barn.sample_rate, rate)[None]
        return
    samples = max(6 * pipeline.shortest, round(CHECKED_S * spec.sample_rate)) + 1
    scales = spec.parameters.get("normalisation") or {"mean": 0, "sd": 1}
    noise = rng.normal(scales["mean"], scales["sd"], (samples, len(spec.channels))).T.astype(np.float32, "C")
    yield "the shortest input", np.zeros_like(noise[:, : pipeline.shortest])
    noise[0, 2 * samples // 3 :] = np.nan  # to the end, since C does not bridge dropouts
    yield "noise with a dropout", noise


def excerpt(path: Path, spec: Spec) -> np.ndarray:
    """The start of a recording, as a pipeline takes it."""
    pipeline, blocks = pipeline_of(spec), []
    assert pipeline
    samples = max(round(CHECKED_S * spec.sample_rate), pipeline.shortest)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # training has said them
        for block in pipeline.read(path):
            blocks.append(block)
            if sum(each.shape[1] for each in blocks) >= samples:
                break
    return np.ascontiguousarray(np.concatenate(blocks, axis=1)[:, :samples], np.float32)
