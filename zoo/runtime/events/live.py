"""Frames from a causal network, for which the new samples and a state are enough."""

import numpy as np

from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.spec import Graph, SteppedGraph


class LiveFrames:
    """Takes consecutive clips of `core + after` samples, and gives the frames of their cores.

    The network has heard `before` samples of silence when it starts, and remembers no more than that.
    A graph that cannot go on from a state hears those samples again, and gives the same frames.
    """

    def __init__(self, graph: Graph, layout: ClipLayout, hop: int, state_size: int) -> None:
        self._graph, self._layout, self._hop = graph, layout, hop
        self._state = np.zeros((1, state_size), np.float32)
        self._heard: np.ndarray | None = None

    def __call__(self, clips: list[np.ndarray]) -> np.ndarray:
        before, after = self._layout.before, self._layout.after
        fresh = [clip[after:] for clip in clips]
        if self._heard is None:
            self._heard = np.pad(clips[0][:after], (before, 0))
            if isinstance(self._graph, SteppedGraph):
                core = self._layout.core  # a step has this one size, and more silence changes nothing
                for samples in np.pad(self._heard, (-len(self._heard) % core, 0)).reshape(-1, core):
                    self._step(self._graph, samples)
        if isinstance(self._graph, SteppedGraph):
            # One at a time: kernels round differently by length, and results must not depend on chunking.
            return np.concatenate([self._step(self._graph, samples) for samples in fresh])
        audio = np.concatenate([self._heard, *fresh])
        self._heard = audio[len(audio) - before - after :]
        return self._graph(audio[None])[0, before // self._hop : (len(audio) - after) // self._hop]

    def _step(self, graph: SteppedGraph, samples: np.ndarray) -> np.ndarray:
        frames, self._state = graph.step(samples[None], self._state)
        return frames[0]
