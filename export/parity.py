"""Checking that an exported graph computes what the trained model does."""

from collections.abc import Mapping

import numpy as np

from zoo.errors import UserError
from zoo.runtime.spec import Graph

TOLERANCE = 1e-4


class InputSpy:
    """A graph that keeps what it is given: the way to get real inputs for a model of any task."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.inputs: list[np.ndarray] = []

    def __call__(self, batch: np.ndarray) -> np.ndarray:
        self.inputs.extend(batch)
        return self.graph(batch)


def probes(real: np.ndarray, free_length: bool) -> dict[str, np.ndarray]:
    """Batches of real input, silence and noise, at sizes that the export did not see."""
    noise = np.random.default_rng(0).normal(0, 0.1, (2, *real.shape[1:])).astype(real.dtype)
    batches = {"real input": real[np.arange(3) % len(real)], "silence": np.zeros_like(noise), "noise": noise}
    if free_length:
        batches["shorter input"] = batches["real input"][..., : real.shape[-1] * 2 // 3]
    return batches


def check_parity(
    reference: Graph, graphs: Mapping[str, Graph], batches: Mapping[str, np.ndarray]
) -> dict[str, float]:
    """Each graph's largest error relative to the scale of the outputs. Raises beyond the tolerance."""
    worst = dict.fromkeys(graphs, 0.0)
    for probe, batch in batches.items():
        expected = reference(batch)
        for name, graph in graphs.items():
            actual = graph(batch)
            scale = max(1.0, float(np.abs(expected).max()))
            error = (
                float(np.abs(actual - expected).max()) / scale if actual.shape == expected.shape else np.inf
            )
            if not error <= TOLERANCE:
                raise UserError(
                    f"{name} differs from the model by {error:.2g} on {probe}, so no bundle was written."
                )
            worst[name] = max(worst[name], error)
    return worst
