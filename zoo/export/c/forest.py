"""A forest as C. emlearn writes the trees, and a table holds what their leaves add to each output."""

from collections import defaultdict
from typing import Any

import numpy as np
import onnx
from onnx import helper

from zoo.errors import UserError
from zoo.export.c.text import literal

FOREST = "TreeEnsembleRegressor"


def forest_in(network: onnx.ModelProto) -> dict[str, Any] | None:
    """The attributes of a graph that is one forest and nothing else."""
    nodes = [node for node in network.graph.node if node.op_type not in ("Identity", "Cast")]
    if not any(node.domain for node in nodes):
        return None
    if others := [node.op_type for node in nodes if node.op_type != FOREST] or (nodes[1:] and [FOREST]):
        raise UserError(f"It needs the operator {others[0]} beside or instead of one {FOREST}.")
    forest = {each.name: helper.get_attribute_value(each) for each in nodes[0].attribute}
    sums = (
        forest.get("aggregate_function", b"SUM") == b"SUM"
        and forest.get("post_transform", b"NONE") == b"NONE"
    )
    if not sums or set(forest["nodes_modes"]) - {b"LEAF", b"BRANCH_LEQ"}:
        raise UserError(f"Its operator {FOREST} is no plain sum of trees.")
    return forest


def forest_parts(forest: dict[str, Any]) -> dict[str, Any]:
    """What the template needs: functions that give the number of a leaf, and the distinct leaves."""
    with np.errstate():  # undoes the np.seterr(all="raise") that emlearn runs when it is imported
        from emlearn.trees import generate_c_inlined

    outputs = forest["n_targets"]
    weights: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(outputs, np.float32))
    for tree, node, output, weight in zip(
        *(forest[f"target_{k}"] for k in ("treeids", "nodeids", "ids", "weights")), strict=True
    ):
        weights[tree, node][output] += weight
    keys = list(zip(forest["nodes_treeids"], forest["nodes_nodeids"], strict=True))
    leaves: dict[tuple[float, ...], int] = {}
    # emlearn refers to a decision by its index, and to leaf n by -1 - n.
    references = {
        key: -1 - leaves.setdefault(tuple(weights[key].tolist()), len(leaves)) if mode == b"LEAF" else index
        for index, (key, mode) in enumerate(zip(keys, forest["nodes_modes"], strict=True))
    }
    # It tests with <, where ONNX has <=. It would round a `float` to six decimals, but not a float_t.
    thresholds = np.nextafter(np.array(forest["nodes_values"], np.float32), np.inf)
    branches = zip(
        keys,
        forest["nodes_featureids"],
        thresholds,
        forest["nodes_truenodeids"],
        forest["nodes_falsenodeids"],
        strict=True,
    )
    nodes = [
        (feature, literal(threshold), references[tree, low], references[tree, high])
        for (tree, _), feature, threshold, low, high in branches
    ]
    roots = [references[tree, 0] for tree in sorted(set(forest["nodes_treeids"]))]
    flat = (nodes, roots, list(range(len(leaves))))
    code = generate_c_inlined(flat, "forest", 0, len(leaves), dtype="float_t", include_proba=False)
    return {
        "trees": code[code.index("static inline") : code.index("int32_t forest_predict(")],
        "tree_count": len(roots),
        "leaves": np.array(list(leaves), np.float32),
        "base": np.array(forest.get("base_values", np.zeros(outputs)), np.float32),
    }
