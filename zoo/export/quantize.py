"""Graphs with 8-bit weights and activations, and what that costs."""

import math
import timeit
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import onnx
from onnxruntime.quantization import CalibrationDataReader, QuantType, quantize_dynamic, quantize_static

from zoo.data.lineage import SEEN_SUBJECTS, UNKNOWN_ANCESTORS
from zoo.errors import UserError
from zoo.export.formats.base import FixedFormat
from zoo.export.inputs import real_inputs, spread
from zoo.export.int8_layers import Operation, int8_operations
from zoo.export.program import FixedShape, Runner, quietly
from zoo.export.source import Source, published
from zoo.runtime.bundle import ONNX_FILE, OnnxGraph
from zoo.runtime.spec import Graph
from zoo.scoring.direction import higher_is_better
from zoo.tasks.base import prefixed

CALIBRATION_RECORDINGS = 32
CALIBRATION_CALLS = 1000
STATIC_OPERATORS = ("Conv", "MatMul", "Gemm")
# Weights keep to 7 bits, since x86 processors without VNNI overflow on 8 and would give other numbers.
WEIGHTS: dict[str, Any] = {"per_channel": True, "reduce_range": True, "weight_type": QuantType.QInt8}


def quantize(
    source: Source, path: Path, max_loss: float, formats: Sequence[FixedFormat] = ()
) -> dict[str, Any]:
    """Replace the ONNX graph or step at `path` and the files of `formats`. Return the manifest's entries.

    The validation recordings set the ranges and judge the result. The test set has no say.
    """
    task, data = source.task, source.data
    assert task
    assert data
    assert source.network
    inputs = real_inputs(
        source, OnnxGraph(path.with_name(ONNX_FILE)), spread(data.split.val, CALIBRATION_RECORDINGS)
    )
    fixed = FixedShape(source.network, inputs[0].shape)
    calls = fixed.calls(inputs)
    calls = calls[:: -(-len(calls) // CALIBRATION_CALLS)]

    def onnx_runner() -> Runner:
        graph = OnnxGraph(path)
        return graph.step if fixed.is_step else lambda batch: [graph(batch)]

    def onnx_graph() -> Graph:
        return fixed.graph(onnx_runner()) if fixed.is_step else OnnxGraph(path)

    def measured(file: Path, graph: Graph, run: Runner) -> dict[str, float]:
        score = task.assess(source.spec, graph, data, data.split.val).metrics[task.objective]
        if not math.isfinite(score):
            raise UserError(f"The validation recordings give no {task.objective} to judge int8 by. Add some.")
        latency_s = min(timeit.repeat(lambda: run(*calls[0]), number=1, repeat=50))
        return {"size_bytes": file.stat().st_size, "latency_s": latency_s, "score": score}

    def write_onnx_int8(calls: Sequence[Sequence[np.ndarray]]) -> None:
        write_int8(path, calls)

    files = {}
    for file, graph_of, runner_of, write in (
        (path, onnx_graph, onnx_runner, write_onnx_int8),
        *((each.path, each.graph, each.runner, each.write_int8) for each in formats),
    ):
        before = measured(file, graph_of(), runner_of())
        with quietly():
            write(calls)
        after = measured(file, graph_of(), runner_of())
        _check_loss(source, file.name, before["score"], after["score"], max_loss)
        files[file.name] = {"float": before, "int8": after}
    metrics = source.about["metrics"]
    record = {"type": "int8", **files[path.name], "files": files, "float_metrics": metrics}
    if not source.bundle:  # the bundle states what its own graph scores
        part = "test" if data.split.test else "val"
        scores = prefixed(part, task.assess(source.spec, onnx_graph(), data, data.split[part]).metrics)
        seen = {key: n for key, n in metrics.items() if key.endswith((SEEN_SUBJECTS, UNKNOWN_ANCESTORS))}
        metrics = published(
            seen | {key: float(value) for key, value in scores.items() if math.isfinite(value)}
        )
    return {"quantization": record | {"metrics_of": "float" if source.bundle else "int8"}, "metrics": metrics}


def _check_loss(source: Source, file: str, before: float, after: float, max_loss: float) -> None:
    assert source.task
    objective = source.task.objective
    sign = 1 if higher_is_better(objective, source.about["recipe"].get("direction")) else -1
    if sign * (before - after) > max_loss * abs(before):
        raise UserError(
            f"int8 takes the validation {objective} of {file} from {before:.4g} to {after:.4g}, "
            f"which loses more than max_loss={max_loss:g} of it, so no bundle was written. "
            "Raise max_loss, or export without quantize and fine-tune that bundle for int8: "
            "zoo train init=BUNDLE callbacks=quantization_aware data.root=DIR"
        )


def write_int8(path: Path, inputs: Sequence[np.ndarray | Sequence[np.ndarray]]) -> None:
    """Each of `inputs` is the arguments of one call, or one input without its batch axis."""
    graph = onnx.load(path).graph
    calls = [[each[None]] if isinstance(each, np.ndarray) else each for each in inputs]
    with TemporaryDirectory(dir=path.parent) as folder, quietly():
        step = Path(folder, "int8.onnx")
        if layers := _inner_layers(graph):
            operators = list(STATIC_OPERATORS)
            quantize_static(
                path,
                step,
                _Calibration([each.name for each in graph.input], calls),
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
    weights = {tensor.name for tensor in graph.initializer}

    def operation(node: onnx.NodeProto) -> Operation:
        has_weights = node.op_type in (*STATIC_OPERATORS, "LSTM") and node.input[1] in weights
        inputs = [] if node.op_type == "Shape" else node.input
        return Operation(
            node.name, node.op_type, inputs, node.output, has_weights and "/frontend/" not in node.name
        )

    return [each.name for each in int8_operations([*map(operation, graph.node)]) if each.kind != "LSTM"]


class _Calibration(CalibrationDataReader):
    def __init__(self, names: Sequence[str], calls: Sequence[Sequence[np.ndarray]]) -> None:
        self._feeds = (dict(zip(names, call, strict=True)) for call in calls)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self._feeds, None)
