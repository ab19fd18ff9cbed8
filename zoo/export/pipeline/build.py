"""Which models have a pipeline, and its file."""

import numpy as np
import onnx
from onnx import helper

from zoo.export.pipeline.events.detectors import DETECTORS
from zoo.export.pipeline.events.predictor import event_tables
from zoo.export.pipeline.tracing import Scope, Tensor, tracing
from zoo.export.pipeline.values import value_tables
from zoo.runtime.regression.windows import RAW
from zoo.runtime.spec import Spec


def has_pipeline(spec: Spec) -> bool:
    if spec.task == "events":
        return spec.method in DETECTORS
    return spec.task == "regression" and spec.parameters["view"] == RAW


def build_pipeline(spec: Spec, network: onnx.ModelProto) -> onnx.ModelProto:
    """Its metadata names each output's columns and the classes, a line each, for languages without JSON."""
    with tracing(Scope()) as scope:
        if spec.task == "events":
            recording = Tensor("audio", np.dtype(np.float32))
            described, tables = recording.described(["samples"]), event_tables(recording, spec, network)
        else:
            recording = Tensor("signals", np.dtype(np.float32))
            described = recording.described([len(spec.channels), "samples"])
            tables = value_tables(recording, spec, network)
    outputs = []
    for name, (rows, columns) in tables.items():
        scope.nodes.append(helper.make_node("Cast", [rows.name], [name], to=onnx.TensorProto.FLOAT))
        outputs.append(Tensor(name, recording.dtype).described([f"{name}_rows", len(columns)]))
    graph = helper.make_graph(scope.nodes, "pipeline", [described], outputs, scope.constants)
    standard = [each for each in network.opset_import if not each.domain]
    model = helper.make_model(graph, opset_imports=standard, ir_version=network.ir_version)
    metadata = {f"{name}.columns": "\n".join(table.columns) for name, table in tables.items()}
    helper.set_model_props(model, metadata | {"labels": "\n".join(spec.classes)})
    return model


def is_standard(network: onnx.ModelProto) -> bool:
    """Whether it does without any runtime's own operators."""
    return not any(node.domain for node in network.graph.node)
