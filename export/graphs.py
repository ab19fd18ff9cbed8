"""Writing a model's graph in the formats that devices run."""

import warnings
from functools import singledispatch
from pathlib import Path

import numpy as np
import torch

from zoo.models.base import Model
from zoo.models.network import Network
from zoo.runtime.bundle import ONNX_FILE, TORCHSCRIPT_FILE, OnnxGraph
from zoo.runtime.spec import Graph

OPSET = 18


@singledispatch
def write_graphs(model: Model, example: np.ndarray, folder: Path) -> dict[str, Graph]:
    """Write each format that suits the model, and return the files loaded again, by name."""
    raise TypeError(f"{type(model).__name__} has a graph, but no exporter is registered for it.")


@write_graphs.register
def _(model: Network, example: np.ndarray, folder: Path) -> dict[str, Graph]:
    free_axes = {0: "batch"} | ({example.ndim - 1: "length"} if model.free_length else {})
    inputs = (torch.tensor(example),)
    with warnings.catch_warnings(action="ignore"), torch.no_grad():  # the parity check is the judge
        model.eval()(*inputs)  # so that what a network caches on its first call is a constant in the trace
        model.to_torchscript(folder / TORCHSCRIPT_FILE, "trace", inputs, check_trace=False)
        # The tracing exporter: the dynamo one takes a minute to unroll an LSTM.
        torch.onnx.export(
            model,
            inputs,
            folder / ONNX_FILE,
            input_names=["input"],
            output_names=["output"],
            dynamic_axes={
                "input": free_axes,
                "output": {0: "batch"} | ({1: "steps"} if model.free_length else {}),
            },
            opset_version=OPSET,
            dynamo=False,
        )
        script = torch.jit.load(folder / TORCHSCRIPT_FILE)
    return {
        ONNX_FILE: OnnxGraph(folder / ONNX_FILE),
        TORCHSCRIPT_FILE: lambda batch: script(torch.tensor(batch)).detach().numpy(),
    }
