"""Which models have a pipeline, and its file."""

from typing import Any

import numpy as np
import onnx
from numpy.typing import DTypeLike
from onnx import helper

from zoo.export.pipeline.tracing import STANDARD_DOMAINS, Tensor, Tracer, call
from zoo.runtime.arrays import traced_by
from zoo.runtime.pipeline import AUDIO, Pipeline
from zoo.runtime.predictor import make_predictor
from zoo.runtime.spec import Spec

OUTPUT_OF = {"rate": "rates"}  # where an output is not named as its table


def pipeline_of(spec: Spec) -> Pipeline | None:
    return make_predictor(spec, lambda batch: batch).pipeline()  # the tracer brings the network


def has_pipeline(spec: Spec) -> bool:
    return pipeline_of(spec) is not None


def build_pipeline(spec: Spec, network: onnx.ModelProto, floats: DTypeLike = np.float32) -> onnx.ModelProto:
    """Its metadata names each output's columns and the classes, a line each, for languages without JSON."""
    pipeline = pipeline_of(spec)
    assert pipeline
    recording, is_audio = Tensor(pipeline.input_name, np.float32), pipeline.input_name == AUDIO

    def run_network(batch: Any) -> Any:
        return call(network, batch)[0]

    with traced_by(tracer := Tracer(floats)):
        tables = pipeline.tables(recording[None] if is_audio else recording, run_network)
        outputs, metadata = dict[str, Any](), {"labels": "\n".join(spec.classes)}
        for table, columns in tables.items():
            name = OUTPUT_OF.get(table, table)
            rows = np.stack([column.astype(np.float32) for column in columns.values()], axis=1)
            outputs[name], metadata[f"{name}.columns"] = (
                (rows, [f"{name}_rows", len(columns)]),
                "\n".join(columns),
            )
    described = recording.described(["samples"] if is_audio else [len(spec.channels), "samples"])
    model = tracer.model("pipeline", [described], outputs, network)
    helper.set_model_props(model, metadata)
    return model


def is_standard(network: onnx.ModelProto) -> bool:
    """Whether it does without any runtime's own operators."""
    return all(node.domain in STANDARD_DOMAINS for node in network.graph.node)
