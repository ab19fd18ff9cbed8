"""step.onnx: a live network as a device runs it, from new samples and a state to frames and the next."""

import warnings
from pathlib import Path

import numpy as np
import torch

from zoo.errors import UserError
from zoo.export.graphs import OPSET
from zoo.export.parity import NO_BUNDLE, TOLERANCE
from zoo.export.program import FixedShape
from zoo.models.network import Network
from zoo.runtime.bundle import OnnxGraph
from zoo.runtime.events.live import LiveFrames
from zoo.runtime.events.timeline.clips import ClipCutter, ClipLayout
from zoo.runtime.spec import Graph, Spec, SteppedGraph


def write_step(network: Network, path: Path) -> None:
    fixed = FixedShape(network, ())
    with warnings.catch_warnings(action="ignore"), torch.no_grad():
        torch.onnx.export(
            fixed.module,
            fixed.example,
            path,
            input_names=[*fixed.inputs],
            output_names=[*fixed.outputs],
            opset_version=OPSET,
            dynamo=False,
        )


def check_step(path: Path, spec: Spec, whole: Graph, audio: np.ndarray) -> None:
    """Step by step, it must give the frames that the network gives for all of `audio` at once."""
    layout = ClipLayout(**spec.parameters["clip"])
    clips = ClipCutter(ClipLayout(0, layout.core, layout.after)).feed(audio)
    expected, stepped = (
        LiveFrames(graph, layout, spec.parameters["hop"], spec.parameters["state_size"])(clips)
        for graph in (whole, SteppedGraph(whole, OnnxGraph(path).step))
    )
    if not (difference := np.abs(stepped - expected).max()) <= TOLERANCE:
        raise UserError(f"{path.name} differs from the model by {difference:.1e}, {NO_BUNDLE}.")
