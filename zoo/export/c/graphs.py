"""A model's steps as ONNX graphs whose inputs and outputs are flat arrays of fixed sizes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import onnx
import onnxruntime
from onnxscript.optimizer import optimize

from zoo.errors import UserError
from zoo.export.pipeline.tracing import Tensor, Tracer, call, tensor
from zoo.io.audio.offset import HISTORY_BLOCKS, offsets_of
from zoo.runtime.arrays import leaves, traced_by, tree_map
from zoo.runtime.windows import Rows, Window, WindowDecoder

FREE_SHAPES = ("Loop", "Scan", "If", "Compress", "NonZero")
FOLDED_VALUES = 1 << 20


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
    return FixedGraph(
        optimize(model, input_size_limit=FOLDED_VALUES, output_size_limit=FOLDED_VALUES), outputs
    )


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
) -> tuple[FixedGraph, FixedGraph | None, dict[str, list[str]]]:
    """`step`, `finish` unless it gives nothing, and each table's columns.

    A table is an output of [rows, 1 + columns], whose first column says whether the row counts.
    """
    start, about, columns = decoder.start(), Window(0, window, 0), {}

    def matrices(tables: Mapping[str, Rows]) -> dict[str, Tensor]:
        found = {}
        for name, rows in tables.items():
            columns[name] = list(rows.columns)
            parts = [tensor(each, np.float64).reshape(-1) for each in (rows.valid, *rows.columns.values())]
            found[f"table.{name}"] = np.stack(parts, axis=1)
        return found

    def step(state: Any, window: Window, part: Tensor) -> dict[str, Tensor]:
        after, tables = decoder.step(state, window, part)
        after = leaves(tree_map(lambda old, new: tensor(new, old.dtype), state, after))
        return {f"state_{n}": each for n, each in enumerate(after)} | matrices(tables)

    def finish(state: Any, recorded: Tensor) -> dict[str, Tensor]:
        tables = decoder.finish(state, recorded)
        return matrices({name: tables[name] for name in columns if name in tables})

    stepped = fixed_graph(step, like, state=start, window=about, part=part)
    finished = fixed_graph(finish, like, state=start, recorded=0) if decoder.finish(start, 1) else None
    return stepped, finished, columns
