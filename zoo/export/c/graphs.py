"""A model's steps as ONNX graphs whose inputs and outputs are flat arrays of fixed sizes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import onnx
import onnxruntime
from onnxscript.optimizer import fold_constants, remove_unused_nodes

from zoo.errors import UserError
from zoo.export.pipeline.tracing import Tensor, Tracer, call, tensor
from zoo.io.audio.offset import HISTORY_BLOCKS, offsets_of
from zoo.runtime.arrays import leaves, traced_by, tree_map
from zoo.runtime.windows import Rows, Window, WindowDecoder

FREE_SHAPES = ("Loop", "Scan", "If", "Compress", "NonZero")
FOLDED_VALUES = 1 << 20
TABLE = "table."  # before the name of an output that holds a table's rows


@dataclass(frozen=True)
class FixedGraph:
    model: onnx.ModelProto
    outputs: dict[str, np.ndarray]  # an example of each, in its own shape


def fixed_graph(
    function: Callable[..., Mapping[str, Any]], like: onnx.ModelProto, **inputs: Any
) -> FixedGraph:
    """Trace a function of trees of arrays, such as `inputs`. The graph takes their leaves in order."""
    examples: dict[str, np.ndarray] = {}

    def placeholder(example: Any) -> Tensor:
        examples[name := f"input_{len(examples)}"] = example = np.asarray(example)
        return Tensor(name, example.dtype).reshape(example.shape)

    # With float64, so that times stay exact for years. Signals and networks are float32 all the same.
    with traced_by(tracer := Tracer(np.float64)):
        results = {name: tensor(each) for name, each in function(**tree_map(placeholder, inputs)).items()}
        flat = {name: (each.reshape(-1), None) for name, each in results.items()}
        shapes = {f"{name}.shape": (each.shape, None) for name, each in results.items()}
    described = [Tensor(name, each.dtype).described([each.size]) for name, each in examples.items()]
    model = tracer.model("step", described, flat | shapes, like)
    if free := [node.op_type for node in model.graph.node if node.op_type in FREE_SHAPES]:
        raise UserError(f"It needs the operator {free[0]}, whose work has no fixed size.")

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    found = session.run(None, {name: each.ravel() for name, each in examples.items()})
    outputs = {name: found[n].reshape(found[len(flat) + n]) for n, name in enumerate(flat)}
    del model.graph.output[:]
    model.graph.output.extend(
        Tensor(name, each.dtype).described([each.size]) for name, each in outputs.items()
    )
    # Not onnxscript's `optimize`, which takes the addition of 1e-10 for that of 0 and drops it.
    fold_constants(
        model, onnx_shape_inference=True, input_size_limit=FOLDED_VALUES, output_size_limit=FOLDED_VALUES
    )
    remove_unused_nodes(model)
    return FixedGraph(model, outputs)


def network_graph(
    decoder: WindowDecoder, network: onnx.ModelProto, window: np.ndarray, state: Any
) -> FixedGraph:
    """A window, and the network's state if it has one -> `parts`, and the next state."""

    def run(window: Tensor, state: list[Tensor]) -> dict[str, Tensor]:
        output, *after = call(network, decoder.inputs(window[None]), *state)
        return {"parts": decoder.parts(output[0])} | ({"next_state": after[0]} if state else {})

    return fixed_graph(run, network, window=window, state=[] if state is None else [state])


def features_graph(decoder: WindowDecoder, like: onnx.ModelProto, window: np.ndarray) -> FixedGraph:
    return fixed_graph(lambda window: {"features": decoder.inputs(window[None])}, like, window=window)


def offset_graph(like: onnx.ModelProto) -> FixedGraph:
    means = np.zeros((1, HISTORY_BLOCKS), np.float32)
    return fixed_graph(lambda means: {"offset": offsets_of(means)}, like, means=means)


def decoder_graphs(
    decoder: WindowDecoder, like: onnx.ModelProto, window: np.ndarray, part: np.ndarray
) -> tuple[dict[str, FixedGraph], dict[str, list[str]]]:
    """Those of `step`, `drain` and `finish` that the decoder has, and each table's columns.

    A graph gives the next state, and then each table as [rows, 1 + columns]. The first column says whether
    a row counts.
    """
    start, columns = decoder.start(), dict[str, list[str]]()

    def matrices(tables: Mapping[str, Rows]) -> dict[str, Any]:
        columns.update({name: list(rows.columns) for name, rows in tables.items()})
        arrays = {
            name: (tables[name].valid, *tables[name].columns.values()) for name in columns if name in tables
        }
        return {
            TABLE + name: np.stack([tensor(each, np.float64).reshape(-1) for each in own], axis=1)
            for name, own in arrays.items()
        }

    def traced(method: Callable[..., Any], *given: Any) -> FixedGraph:
        def run(state: Any, given: Any) -> dict[str, Any]:
            after, tables = method(state, *given)
            after = leaves(tree_map(lambda old, new: tensor(new, old.dtype), state, after))
            return {f"state_{n}": each for n, each in enumerate(after)} | matrices(tables)

        return fixed_graph(run, like, state=start, given=given)

    graphs = {"step": traced(decoder.step, Window(0, window, 0), part)}
    if decoder.drain_steps:
        graphs["drain"] = traced(decoder.drain, 0)
    if decoder.finish(start, 1):
        graphs["last"] = fixed_graph(
            lambda state, end: matrices(decoder.finish(state, end)), like, state=start, end=0
        )
    return graphs, columns
