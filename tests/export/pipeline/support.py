"""Pipelines around stand-in networks, whose input spells out their output."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import onnx
import pandas as pd
from onnx import helper

from zoo.export.graphs import OPSET
from zoo.export.pipeline.build import build_pipeline
from zoo.export.pipeline.check import Pipeline, predicted
from zoo.export.pipeline.tracing import Tracer
from zoo.runtime.arrays import traced_by
from zoo.runtime.bundle import OnnxGraph


def network_of(forward):
    with traced_by(scope := Tracer()):
        output = forward(batch := scope.new(np.float32, "input"))
    graph = helper.make_graph(
        scope.nodes, "network", [batch.described()], [output.described()], scope.constants
    )
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=8)


class Pair:
    """A pipeline, and the runtime that it must agree with."""

    def __init__(self, spec, network):
        self.spec = spec
        with TemporaryDirectory() as folder:
            onnx.save(network, Path(folder, "model.onnx"))
            onnx.save(build_pipeline(spec, network), Path(folder, "pipeline.onnx"))
            onnx.save(build_pipeline(spec, network, np.float64), Path(folder, "double.onnx"))
            self.double = Pipeline(Path(folder, "double.onnx"))
            self.graph = OnnxGraph(Path(folder, "model.onnx"))
            self.pipeline = Pipeline(Path(folder, "pipeline.onnx"))

    def agreed(self, recording):
        """The tables. Traced in float64 they are alike to the last digit of float32, and else nearly so."""
        recording = np.asarray(recording, np.float32)
        expected = predicted(self.spec, recording, self.graph).tables
        for pipeline, tolerance in ((self.double, 1e-6), (self.pipeline, 1e-5)):
            actual = pipeline(recording).tables
            assert list(actual) == list(expected)
            for name, table in expected.items():
                pd.testing.assert_frame_equal(
                    actual[name], table, check_dtype=False, rtol=tolerance, atol=tolerance
                )
        return actual
