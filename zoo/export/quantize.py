"""An ONNX graph with 8-bit weights and activations, and what that costs."""

import logging
import math
import timeit
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import onnx
from onnxruntime.quantization import CalibrationDataReader, QuantType, quantize_dynamic, quantize_static

from zoo.data.lineage import SEEN_SUBJECTS, UNKNOWN_ANCESTORS
from zoo.errors import UserError
from zoo.export.inputs import real_inputs, spread
from zoo.export.source import Source, published
from zoo.runtime.bundle import OnnxGraph
from zoo.scoring.direction import higher_is_better
from zoo.tasks.base import prefixed

CALIBRATION_RECORDINGS = 32
STATIC_OPERATORS = ("Conv", "MatMul", "Gemm")
# Weights keep to 7 bits, since x86 processors without VNNI overflow on 8 and would give other numbers.
WEIGHTS: dict[str, Any] = {"per_channel": True, "reduce_range": True, "weight_type": QuantType.QInt8}


def quantize(source: Source, path: Path, max_loss: float) -> dict[str, Any]:
    """Replace the graph at `path`, and return the manifest's entries. The test set has no say in it."""
    task, data = source.task, source.data
    assert task
    assert data

    def measured(graph: OnnxGraph) -> dict[str, float]:
        score = task.assess(source.spec, graph, data, data.split.val).metrics[task.objective]
        if not math.isfinite(score):
            raise UserError(f"The validation recordings give no {task.objective} to judge int8 by. Add some.")
        latency_s = min(timeit.repeat(lambda: graph(inputs[0][None]), number=1, repeat=20))
        return {"size_bytes": path.stat().st_size, "latency_s": latency_s, "score": score}

    graph = OnnxGraph(path)
    inputs = real_inputs(source, graph, spread(data.split.train, CALIBRATION_RECORDINGS))
    before = measured(graph)
    write_int8(path, inputs)
    after = measured(graph := OnnxGraph(path))
    lost = (before["score"] - after["score"]) * (
        1 if higher_is_better(task.objective, source.about["recipe"].get("direction")) else -1
    )
    if lost > max_loss * abs(before["score"]):
        raise UserError(
            f"int8 takes the validation {task.objective} from {before['score']:.4g} to {after['score']:.4g}, "
            f"which loses more than max_loss={max_loss:g} of it, so no bundle was written. "
            "Raise max_loss, or leave out quantize."
        )
    metrics = source.about["metrics"]
    record = {"type": "int8", "float": before, "int8": after, "float_metrics": metrics}
    if not source.bundle:  # the bundle states what its own graph scores
        part = "test" if data.split.test else "val"
        scores = prefixed(part, task.assess(source.spec, graph, data, data.split[part]).metrics)
        seen = {key: n for key, n in metrics.items() if key.endswith((SEEN_SUBJECTS, UNKNOWN_ANCESTORS))}
        metrics = published(
            seen | {key: float(value) for key, value in scores.items() if math.isfinite(value)}
        )
    return {"quantization": record | {"metrics_of": "float" if source.bundle else "int8"}, "metrics": metrics}


def write_int8(path: Path, inputs: Sequence[np.ndarray]) -> None:
    graph = onnx.load(path).graph
    with TemporaryDirectory(dir=path.parent) as folder, _quiet():
        step = Path(folder, "step.onnx")
        if layers := _inner_layers(graph):
            operators = list(STATIC_OPERATORS)
            quantize_static(
                path,
                step,
                _Calibration(inputs),
                op_types_to_quantize=operators,
                nodes_to_quantize=layers,
                activation_type=QuantType.QUInt8,
                **WEIGHTS,
            )
            step.replace(path)
        if any(node.op_type == "LSTM" for node in graph.node):  # which ONNX Runtime scales as it runs
            quantize_dynamic(path, step, op_types_to_quantize=["LSTM"], **WEIGHTS)
            step.replace(path)


def _inner_layers(graph: onnx.GraphProto) -> list[str]:
    """All with weights but the front-end, whose range is too wide, and the last, whose steps would show."""
    weights = {tensor.name for tensor in graph.initializer}
    before_a_layer: set[str] = set()
    names = []
    for node in reversed(graph.node):  # which are in the order of running
        is_layer = node.op_type in STATIC_OPERATORS and node.input[1] in weights
        is_inner = not before_a_layer.isdisjoint(node.output)
        if is_layer and is_inner and "/frontend/" not in node.name:
            names.append(node.name)
        if (is_layer or is_inner or node.op_type == "LSTM") and node.op_type != "Shape":
            before_a_layer.update(node.input)
    return names


class _Calibration(CalibrationDataReader):
    def __init__(self, inputs: Sequence[np.ndarray]) -> None:
        self._feeds = ({"input": row[None]} for row in inputs)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self._feeds, None)


@contextmanager
def _quiet() -> Iterator[None]:
    """The quantiser logs advice to the root logger."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
