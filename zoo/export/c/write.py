"""Writing a bundle's c/ folder."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx

from zoo.errors import UserError
from zoo.export.c.forest import forest_in, forest_parts
from zoo.export.c.generator import generate
from zoo.export.c.graphs import TABLE, FixedGraph, decoder_graphs, features_graph, network_graph, offset_graph
from zoo.export.c.text import identifiers, render
from zoo.export.pipeline.build import pipeline_of
from zoo.io.audio import offset
from zoo.io.files import write_text
from zoo.runtime.arrays import leaves
from zoo.runtime.pipeline import AUDIO
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.windows import WindowDecoder

HEADER = "vitalzoo.h"


def decoder_of(spec: Spec) -> WindowDecoder:
    if not (pipeline := pipeline_of(spec)):
        raise UserError("Some of its steps stay in Python, as it has no pipeline.")
    if not pipeline.decoder:
        raise UserError("Its decoding needs the operators Loop and Compress, whose work has no fixed size.")
    return pipeline.decoder


def write_c(folder: Path, spec: Spec, network: onnx.ModelProto, graph: Graph) -> None:
    """Raises a UserError that names the cause if the model cannot take the format.

    Args:
        network: One window or one step of the network, with fixed shapes, or a forest.
        graph: The same network as `zoo predict` runs it.
    """
    decoder, pipeline = decoder_of(spec), pipeline_of(spec)
    assert pipeline
    state = [np.asarray(each) for each in leaves(decoder.start())]
    network_state, is_audio = decoder.network_state(graph), pipeline.input_name == AUDIO
    window = np.zeros((len(spec.channels), decoder.framing.length), np.float32)

    if forest := forest_in(network):
        graphs = {"features": features_graph(decoder, network, window)}
        parts = np.zeros((1, forest["n_targets"]), np.float32)
    else:
        graphs = {"network": network_graph(decoder, network, window, network_state)}
        parts = graphs["network"].outputs["parts"]
    decoding, columns = decoder_graphs(decoder, network, window, parts[0])
    graphs |= decoding | ({"offset": offset_graph(network)} if is_audio else {})
    functions = {name: generate(each.model, f"vitalzoo_{name}") for name, each in graphs.items()}
    kinds = sorted({kind for each in functions.values() for kind in each.workspace})

    values = {
        "spec": spec,
        "framing": decoder.framing,
        "drain_steps": decoder.drain_steps,
        "padding": np.float32(decoder.framing.padding),
        "graphs": graphs,
        "functions": functions,
        "workspace": {
            kind: max(each.workspace.get(kind, 0) for each in functions.values()) for kind in kinds
        },
        "parts": parts,
        "state": state,
        "network_state": network_state,
        "tables": _tables(columns, decoding, bool(spec.classes)),
        "offset": offset if is_audio else None,
    }
    sources = {f"{name}.c": each.source for name, each in functions.items()}
    sources |= {name: render(name, **values) for name in (HEADER, "vitalzoo.c", "main.c")}
    sources |= {"forest.c": render("forest.c", **forest_parts(forest))} if forest else {}
    for name, source in sources.items():
        write_text(folder / name, source)


def _tables(
    columns: dict[str, list[str]], graphs: dict[str, FixedGraph], has_classes: bool
) -> list[dict[str, Any]]:
    return [
        {
            "name": identifier,
            "columns": own,
            "fields": dict(zip(identifiers(own), (_c_type(each, has_classes) for each in own), strict=True)),
            "rows": {key: len(graph.outputs.get(TABLE + name, ())) for key, graph in graphs.items()},
        }
        for identifier, (name, own) in zip(identifiers(columns), columns.items(), strict=True)
    ]


def _c_type(column: str, has_classes: bool) -> str:
    return "int" if column == "label" and has_classes else "double" if column.endswith("_s") else "float"
