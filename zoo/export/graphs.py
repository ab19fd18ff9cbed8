"""Writing a network as ONNX and as TorchScript."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import onnx
import torch
from torch.export import ExportedProgram

from zoo.export.program import FixedShape, Shapes, free_program, quietly, recurrence_as_loop
from zoo.models.network import Network
from zoo.runtime.spec import Graph, Spec

OPSET = 18
FOLDED_VALUES = 2**20  # the largest constant that is computed beforehand
SETTINGS_FILE = "settings.txt"  # inside the TorchScript file


def write_onnx(network: Network, example: np.ndarray, path: Path) -> None:
    """By the tracer, which takes a thirtieth of the time of `write_onnx_of_program`."""
    free = network.free_length
    # The tracer warns of all that might not generalise; the parity check finds what does not.
    with warnings.catch_warnings(action="ignore"), torch.no_grad():
        torch.onnx.export(
            network,
            _warmed_up(network, example),
            path,
            input_names=["input"],
            output_names=["output"],
            dynamic_axes={
                "input": {0: "batch"} | ({example.ndim - 1: "length"} if free else {}),
                "output": {0: "batch"} | ({1: "steps"} if free else {}),
            },
            opset_version=OPSET,
            dynamo=False,
        )


def write_onnx_of_program(network: Network, example: np.ndarray, path: Path) -> None:
    program = free_program(network, example.shape[1:])
    onnx.save(_onnx_of(program, ["input"], ["output"]), path)


def fixed_onnx(fixed: FixedShape) -> onnx.ModelProto:
    """With all that follows from the weights alone computed beforehand, as a code generator wants it."""
    from onnxscript.optimizer import optimize

    model = _onnx_of(fixed.program(), fixed.inputs, fixed.outputs)
    with _keeping_small_addends():
        return optimize(model, input_size_limit=FOLDED_VALUES, output_size_limit=FOLDED_VALUES)


def _onnx_of(program: ExportedProgram, inputs: Collection[str], outputs: Collection[str]) -> onnx.ModelProto:
    with quietly(), recurrence_as_loop(), _keeping_small_addends():
        converted = torch.onnx.export(
            program, input_names=[*inputs], output_names=[*outputs], opset_version=OPSET, verbose=False
        )
    assert converted
    model = converted.model_proto
    for node in model.graph.node:  # named as the tracer names them, by the paths of their modules
        notes = {entry.key: entry.value for entry in node.metadata_props}
        scopes = re.findall(r"'([\w.]+)'", notes.get("pkg.torch.onnx.name_scopes", ""))
        node.name = "/".join(["", *(scopes[-2].split(".") if len(scopes) > 1 else ()), node.name])
    graph = model.graph
    for part in (graph, *graph.node, *graph.input, *graph.output, *graph.value_info, *graph.initializer):
        del part.metadata_props[:]  # they hold the paths and source code of this machine
    return model


def _keeping_small_addends() -> AbstractContextManager[Any]:
    """ONNX Script's optimiser drops the addition of 1e-8 or less, such as guards a logarithm from 0."""
    from onnxscript import rewriter
    from onnxscript.rewriter.rules.common import _no_op

    kept = tuple(rule for rule in rewriter._DEFAULT_REWRITE_RULES if rule not in _no_op.rules)
    return patch.object(rewriter, "_DEFAULT_REWRITE_RULES", kept)


def onnx_shapes(path: Path) -> Shapes:
    graph = onnx.load(path).graph
    return {
        side: {
            value.name: [size.dim_value or size.dim_param for size in value.type.tensor_type.shape.dim]
            for value in values
        }
        for side, values in (("inputs", graph.input), ("outputs", graph.output))
    }


def add_metadata(path: Path, spec: Spec, **more: str) -> None:
    """So that the ONNX file can be used alone. Text is stored as it is, all else as JSON."""
    model = onnx.load(path)
    entries = {entry.key: entry.value for entry in model.metadata_props} | asdict(spec) | more
    onnx.helper.set_model_props(model, {key: _text(value) for key, value in entries.items()})
    onnx.save(model, path)


def write_torchscript(network: Network, example: np.ndarray, spec: Spec, path: Path) -> None:
    settings = "".join(f"{key}\t{value}\n" for key, value in _flat(asdict(spec)))
    with warnings.catch_warnings(action="ignore"), torch.no_grad():
        script = network.to_torchscript(None, "trace", _warmed_up(network, example), check_trace=False)
        torch.jit.save(script, saved := io.BytesIO(), {SETTINGS_FILE: settings})
    # Without the debugging records, which hold the paths and source code of this machine.
    with zipfile.ZipFile(saved) as whole, zipfile.ZipFile(path, "w") as kept:
        for name in whole.namelist():
            if not name.endswith(".debug_pkl"):
                kept.writestr(zipfile.ZipInfo(name), whole.read(name))


def torchscript_graph(path: Path) -> Graph:
    with warnings.catch_warnings(action="ignore"):  # of its deprecation
        script = torch.jit.load(path)

    def run(batch: np.ndarray) -> np.ndarray:
        # Its optimiser would spend seconds on each new shape.
        with torch.no_grad(), torch.jit.optimized_execution(False):
            return script(torch.tensor(batch)).numpy()

    return run


def _warmed_up(network: Network, example: np.ndarray) -> tuple[torch.Tensor]:
    """The inputs, after one call: what a network caches on its first becomes a constant in the trace."""
    inputs = (torch.tensor(example),)
    network.eval()(*inputs)
    return inputs


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _flat(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys and plain values, for languages that have no JSON parser at hand."""
    for key, value in values.items():
        if isinstance(value, dict | list):
            yield from _flat(value if isinstance(value, dict) else dict(enumerate(value)), f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", _text(value)
