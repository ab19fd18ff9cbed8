"""Real inputs for the graph of a model of any task, caught on their way into it."""

from collections.abc import Sequence

import numpy as np

from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.export.source import Source
from zoo.progress import track
from zoo.runtime.spec import Graph

VALUES_PER_RECORDING = 250_000  # two clips of audio, or hundreds of windows


class InputSpy:
    """A graph that keeps an even, seeded sample of what it is given."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.inputs: list[np.ndarray] = []
        self._seen, self._rng = 0, np.random.default_rng(0)

    def __call__(self, batch: np.ndarray) -> np.ndarray:
        for row in batch:
            self._seen += 1
            if len(self.inputs) < max(2, VALUES_PER_RECORDING // row.size):
                self.inputs.append(row.copy())
            elif (index := self._rng.integers(self._seen)) < len(self.inputs):
                self.inputs[index] = row.copy()
        return self.graph(batch)


def real_inputs(source: Source, graph: Graph, recordings: Sequence[Recording]) -> list[np.ndarray]:
    """Some from each recording, without a batch axis."""
    assert source.task
    inputs = []
    for recording in track(recordings, "Collecting inputs"):
        source.task.predict(source.spec, spy := InputSpy(graph), source.data, recording)
        inputs += spy.inputs
    if not inputs:
        raise UserError(f"Recordings such as {recordings[0].path} give the model no input. Use longer ones.")
    return inputs


def spread(recordings: Sequence[Recording], count: int) -> list[Recording]:
    """Up to `count`, evenly spaced from the first."""
    return list(recordings[:: -(-len(recordings) // count)])
