"""Checking that an exported graph computes what the trained model does."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph

TOLERANCE = 1e-4
DECODED_TOLERANCE = 2e-3  # of times in seconds, confidences and values, which magnify the graph's error
NO_BUNDLE = "so no bundle was written"

Decode = Callable[[Graph], Prediction]


def probes(
    real: Sequence[np.ndarray], input_shape: Sequence[int], free_length: bool
) -> dict[str, np.ndarray]:
    """Batches of silence, noise and any real input, at sizes that the export did not see."""
    noise = np.random.default_rng(0).normal(0, 0.1, (3, *input_shape)).astype(np.float32)
    batches = {"silence": np.zeros_like(noise[:2]), "noise": noise}
    if alike := [row for row in real if row.shape == tuple(input_shape)]:
        batches["real input"] = np.stack([alike[index * len(alike) // 4] for index in range(4)])
    if free_length:
        rows = batches.get("real input", noise)
        batches["shorter input"] = rows[:2, ..., : rows.shape[-1] * 2 // 3 - 1]  # nor whole frames
        batches["longer input"] = np.concatenate([rows[:1], rows[-1:]], axis=-1)
    return {name: np.ascontiguousarray(batch) for name, batch in batches.items()}


@dataclass
class Comparison:
    """A graph that checks each of its outputs against the reference's, and remembers the worst."""

    name: str
    graph: Graph
    reference: Graph
    worst: float = 0.0
    ties: int = 0

    def check_outputs(self, batches: Mapping[str, np.ndarray]) -> None:
        for probe, batch in batches.items():
            self._checked(batch, probe)

    def check_decoded(self, recording: str, decode: Decode) -> None:
        """The same rows, unless the model is so undecided that rounding changes its own."""
        expected = decode(self.reference)
        if same_rows(decode(lambda batch: self._checked(batch, recording)), expected):
            return
        if not is_tie(decode, self.reference, expected, 4 * self.worst):
            raise UserError(f"{self.name} decodes {recording} differently from the model, {NO_BUNDLE}.")
        self.ties += 1

    def _checked(self, batch: np.ndarray, probe: str) -> np.ndarray:
        expected = self.reference(batch)
        try:
            actual = self.graph(batch)
        except Exception as error:  # such as a size that the trace froze; each runtime has its own kinds
            reason = str(error).strip().splitlines()[-1:]
            raise UserError(f"{self.name} fails on {probe} ({''.join(reason)}), {NO_BUNDLE}.") from error
        if actual.shape != expected.shape:
            raise UserError(f"{self.name} gives {actual.shape} for {expected.shape} on {probe}, {NO_BUNDLE}.")
        difference = float(np.abs(actual - expected).max(initial=0)) / _scale(expected)
        if not difference <= TOLERANCE:  # written so, a NaN fails too
            raise UserError(
                f"{self.name} differs from the model by {difference:.2g} on {probe} "
                f"(the limit is {TOLERANCE:g}), {NO_BUNDLE}."
            )
        self.worst = max(self.worst, difference)
        return actual


@dataclass
class ParityChecks:
    """The same checks for every file of a bundle. `results` are the manifest's entries, by file."""

    reference: Graph | None
    input_shape: list[int]
    real: Sequence[np.ndarray]
    decoders: Mapping[str, Decode]  # by the name of the recording
    results: dict[str, dict[str, float]] = field(default_factory=dict)

    def batches(self, free_length: bool = False) -> dict[str, np.ndarray]:
        return probes(self.real, self.input_shape, free_length)

    def check(self, file: str, graph: Graph, free_length: bool = False) -> None:
        assert self.reference
        comparison = Comparison(file, graph, self.reference)
        comparison.check_outputs(self.batches(free_length))
        for recording, decode in self.decoders.items():
            comparison.check_decoded(recording, decode)
        self.results[file] = {
            "difference": comparison.worst,
            "recordings": len(self.decoders),
            "ties": comparison.ties,
        }


def is_tie(decode: Decode, graph: Graph, expected: Prediction, rounding: float) -> bool:
    """Whether errors of this size in the graph's outputs change the rows that it gives."""
    return not all(same_rows(decode(rounded), expected) for rounded in _nudged(graph, rounding))


def same_rows(first: Prediction, second: Prediction) -> bool:
    if first.tables.keys() != second.tables.keys():
        return False
    try:
        for name, table in first.tables.items():
            pd.testing.assert_frame_equal(
                table, second.tables[name], check_dtype=False, rtol=TOLERANCE, atol=DECODED_TOLERANCE
            )
    except AssertionError:
        return False
    return True


def _scale(outputs: np.ndarray) -> float:
    """Never below that of a probability, or outputs near 0 would have to match to their last bit."""
    return max(1.0, float(np.abs(outputs).max(initial=0)))


def _nudged(graph: Graph, size: float) -> Iterator[Graph]:
    """The graph with rounding errors: all up and all down to cross thresholds, then mixed to reorder ties."""
    rng = np.random.default_rng(0)
    for low, high in [(1, 1), (-1, -1), *[(-1, 1)] * 8]:

        def run(batch: np.ndarray, low: int = low, high: int = high) -> np.ndarray:
            output = graph(batch)
            return output + (size * _scale(output) * rng.uniform(low, high, output.shape)).astype(
                output.dtype
            )

        yield run
