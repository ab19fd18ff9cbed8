"""The cost of a model that is kept as ONNX, as forests and other scikit-learn estimators are."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path

import numpy as np
import onnx
import onnxruntime

from zoo.runs.cost.trace import Trace
from zoo.scoring.cost import FLOAT_BYTES, fft_macs

SPLIT_BYTES = 12  # a float threshold, and 16 bits each for the feature, two children and padding


def trace_onnx(path: Path, example: np.ndarray) -> Trace:
    model = onnx.load(path)
    graph = model.graph
    constants = {each.name: onnx.numpy_helper.to_array(each) for each in graph.initializer}
    values = {graph.input[0].name: example} | _every_output(model, example)
    constants |= {
        node.output[0]: values.pop(node.output[0]) for node in graph.node if node.op_type == "Constant"
    }
    trace = Trace(weight_bytes=sum(each.nbytes for each in constants.values()))
    trace.parameters = sum(each.size for each in constants.values() if each.dtype.kind == "f")
    for node in graph.node:
        buffers: dict[Hashable, int] = {
            name: values[name].nbytes for name in (*node.input, *node.output) if name in values
        }
        settings = {each.name: onnx.helper.get_attribute_value(each) for each in node.attribute}
        if "nodes_modes" in settings:
            trace.add_step(buffers, _add_trees(trace, settings))
            continue
        if node.domain == "ai.onnx.ml":  # these keep their weights in attributes
            floats = sum(len(each.floats) for each in node.attribute)
            trace.parameters += floats
            trace.weight_bytes += FLOAT_BYTES * floats
        trace.add_step(buffers, _macs(node, settings, constants | values))
    return trace


def _every_output(model: onnx.ModelProto, example: np.ndarray) -> dict[str, np.ndarray]:
    """By running the graph, because shape inference gives up at many operators."""
    opened = onnx.ModelProto()
    opened.CopyFrom(model)
    del opened.graph.output[:]
    names = [name for node in model.graph.node for name in node.output if name]
    opened.graph.output.extend(onnx.ValueInfoProto(name=name) for name in names)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    session = onnxruntime.InferenceSession(opened.SerializeToString(), options, ["CPUExecutionProvider"])
    outputs = session.run(names, {model.graph.input[0].name: example})
    return {name: np.asarray(output) for name, output in zip(names, outputs, strict=True)}


def _macs(node: onnx.NodeProto, settings: Mapping[str, Sequence], values: Mapping[str, np.ndarray]) -> float:
    output = values[node.output[0]]
    match node.op_type:
        case "MatMul":
            return output.size * values[node.input[0]].shape[-1]
        case "Gemm":
            return values[node.input[1]].size
        case "Conv":
            return output.size * math.prod(values[node.input[1]].shape[1:])
        case "DFT":
            signal = values[node.input[0]]
            return signal.size // signal.shape[-2] * fft_macs(signal.shape[-2])
    return len(settings.get("coefficients", ()))  # of a linear model


def _add_trees(trace: Trace, settings: Mapping[str, Sequence]) -> int:
    """Add the weights of a TreeEnsemble node, and return the comparisons on each tree's longest path."""
    children: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    columns = ("treeids", "nodeids", "modes", "truenodeids", "falsenodeids")
    for tree, node, mode, left, right in zip(*(settings[f"nodes_{each}"] for each in columns), strict=True):
        if mode != b"LEAF":
            children[tree][node] = left, right
    splits = sum(map(len, children.values()))
    leaf_values = len(settings.get("target_weights") or settings["class_weights"])
    trace.parameters += splits + leaf_values
    trace.weight_bytes += SPLIT_BYTES * splits + FLOAT_BYTES * leaf_values
    comparisons = 0
    for tree_splits in children.values():
        level = [0]
        while level := [child for node in level for child in tree_splits.get(node, ())]:
            comparisons += 1
    return comparisons
