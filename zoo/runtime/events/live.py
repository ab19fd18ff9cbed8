"""Frames from a causal network, for which the new samples and a state are enough."""

from functools import lru_cache

import numpy as np

from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.spec import Graph, SteppedGraph


class LiveFrames:
    """Takes consecutive clips of `core + after` samples, and gives the frames of their cores.

    The network starts after `before` samples of silence, and remembers no more than that.
    A graph that cannot go on from a state is given those samples again, and gives the same frames.
    """

    def __init__(self, graph: Graph, layout: ClipLayout, hop: int, state_size: int) -> None:
        self._graph, self._layout, self._hop = graph, layout, hop
        self._state = np.zeros((1, state_size), np.float32)
        self._past: np.ndarray | None = None

    def __call__(self, clips: list[np.ndarray]) -> np.ndarray:
        before, after = self._layout.before, self._layout.after
        fresh = [clip[after:] for clip in clips]
        if self._past is None:
            self._past = np.pad(clips[0][:after], (before, 0))
            if isinstance(self._graph, SteppedGraph):
                core = self._layout.core  # a step has this one size, and more silence changes nothing
                self._state = first_state(self._graph, self._layout, self._state.size)
                for samples in np.pad(clips[0][:after], (-after % core, 0)).reshape(-1, core):
                    self._step(self._graph, samples)
        if isinstance(self._graph, SteppedGraph):
            # One at a time: kernels round differently by length, and results must not depend on chunking.
            return np.concatenate([self._step(self._graph, samples) for samples in fresh])
        audio = np.concatenate([self._past, *fresh])
        self._past = audio[len(audio) - before - after :]
        return self._graph(audio[None])[0, before // self._hop : (len(audio) - after) // self._hop]

    def _step(self, graph: SteppedGraph, samples: np.ndarray) -> np.ndarray:
        frames, self._state = graph.step(samples[None], self._state)
        return frames[0]


@lru_cache(maxsize=4)
def first_state(graph: SteppedGraph, layout: ClipLayout, state_size: int) -> np.ndarray:
    """The state after silence. It is kept, since a short recording would spend most of its time on it."""
    state = np.zeros((1, state_size), np.float32)
    for _ in range(-(-layout.before // layout.core)):
        state = graph.step(np.zeros((1, layout.core), np.float32), state)[1]
    return state
