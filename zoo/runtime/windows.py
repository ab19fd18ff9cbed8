"""Cutting a recording into windows, and decoding a network's outputs for them one step at a time."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from zoo.runtime.arrays import Array, Columns, concatenate, scan, take
from zoo.runtime.spec import Graph


@dataclass(frozen=True)
class Framing:
    """Window `n` holds the `length` samples from `n * hop - before`. `padding` fills what was not recorded.

    A window exists once `least` samples from `n * hop` on were recorded. The first needs only one.
    """

    length: int
    hop: int
    least: int
    before: int = 0
    padding: float = 0.0

    def count(self, samples: Array) -> Array:
        return np.maximum((samples - self.least) // self.hop + 1, np.minimum(samples, 1))

    def padded(self, recording: Array, axes: int, after: int) -> Array:
        widths = [*[(0, 0)] * (axes - 1), (self.before, after)]
        return np.pad(recording, widths, constant_values=self.padding)


class WindowCutter:
    """Gives the same windows whatever the sizes of the chunks. Time is the last axis."""

    def __init__(self, framing: Framing) -> None:
        self.framing = framing
        self.samples_seen = self.windows_cut = 0
        self._waiting: np.ndarray | None = None  # the last samples, from the next window's first on

    def feed(self, samples: np.ndarray) -> list[np.ndarray]:
        if self._waiting is None:
            self._waiting = self.framing.padded(np.zeros_like(samples[..., :0], np.float32), samples.ndim, 0)
        self._waiting = np.concatenate([self._waiting, samples], axis=-1, dtype=np.float32)
        self.samples_seen += samples.shape[-1]
        framing = self.framing
        return self._cut(
            self._waiting, (framing.before + self.samples_seen - framing.length) // framing.hop + 1
        )

    def flush(self) -> list[np.ndarray]:
        if self._waiting is None:
            return []
        return self._cut(self._waiting, int(self.framing.count(self.samples_seen)))

    def _cut(self, waiting: np.ndarray, total: int) -> list[np.ndarray]:
        length, hop = self.framing.length, self.framing.hop
        first = self.framing.before + self.samples_seen - waiting.shape[-1]
        starts = range(self.windows_cut * hop - first, total * hop - first, hop)
        if not starts:
            return []
        self.windows_cut, self._waiting = total, waiting[..., starts.stop :]
        if (missing := starts[-1] + length - waiting.shape[-1]) > 0:
            padding = np.full((*waiting.shape[:-1], missing), self.framing.padding, np.float32)
            waiting = np.concatenate([waiting, padding], axis=-1)
        return [waiting[..., start : start + length] for start in starts]


class Window(NamedTuple):
    number: Array  # from 0
    samples: Array  # [channels, length]
    recorded: Array  # the samples of the recording up to the end of this window, without padding


class Rows(NamedTuple):
    """A fixed number of rows, of which those that are `valid` count. All are scalars, or all [rows]."""

    columns: Columns
    valid: Array

    def kept(self) -> Columns:
        """Also of rows that `scan` has stacked."""
        return {name: np.ravel(column)[np.ravel(self.valid)] for name, column in self.columns.items()}


class WindowDecoder(ABC):
    """Decoding as a step with an explicit state. Streams, pipeline.onnx and the C format all run it.

    Its methods are traced, so they keep to the rules of `zoo.runtime.arrays`. For C, every shape must be
    fixed as well: no boolean masks as indices, no `scan` and no `while_loop`.
    """

    framing: Framing
    drain_steps = 0  # how often `drain` runs after the last window

    def inputs(self, windows: Array) -> Array:
        """[batch, channels, length] -> the network's input."""
        return windows

    def parts(self, output: Array) -> Array:
        """A window's output as [parts, ...], which `step` takes one at a time. Usually it is one part."""
        return output[None]

    def network_state(self, network: Graph) -> np.ndarray | None:
        """The first state of a network that carries one from window to window. Only C runs those."""
        return None

    @abstractmethod
    def start(self) -> Any:
        """The first state: a tree of arrays, whose shapes and types never change."""

    @abstractmethod
    def step(self, state: Any, window: Window, output: Array) -> tuple[Any, dict[str, Rows]]:
        """The next state and the rows of every table, the main one first. `output` has no batch axis."""

    def drain(self, state: Any, recorded: Array) -> tuple[Any, dict[str, Rows]]:
        """A step without a window, for rows that were waiting for later ones."""
        raise NotImplementedError

    def finish(self, state: Any, recorded: Array) -> dict[str, Rows]:
        """The rows that the end of a recording of `recorded` samples makes final, for any of the tables."""
        return {}

    def tables(self, recording: Array, network: Graph) -> dict[str, Columns]:
        """All rows of a whole recording of [channels, samples]."""
        framing, samples = self.framing, recording.shape[-1]
        padded = framing.padded(recording, 2, framing.length)

        def step(state: Any, number: Array) -> tuple[Any, dict[str, Rows]]:
            start = number * framing.hop
            window = padded[:, start : start + framing.length]
            parts, about = (
                self.parts(network(self.inputs(window[None]))[0]),
                self.window(number, window, samples),
            )
            return scan(lambda now, part: self.step(now, about, parts[part]), state, parts.shape[0])

        # At least one step, or the columns would have no shape.
        state, stacked = scan(step, self.start(), np.maximum(framing.count(samples), 1))
        steps = [stacked]
        if self.drain_steps:
            state, drained = scan(lambda now, _: self.drain(now, samples), state, self.drain_steps)
            steps.append(drained)
        tables = _joined([*steps, self.finish(state, samples)])
        return {
            name: take(table, slice(0, np.where(samples > 0, 2**62, 0))) for name, table in tables.items()
        }

    def window(self, number: Array, samples: Array, recorded: Array) -> Window:
        end = number * self.framing.hop + self.framing.length - self.framing.before
        return Window(number, samples, np.minimum(end, recorded))


class WindowStream:
    """Runs a `WindowDecoder` on blocks of [channels, samples] that are at the model's rate.

    `feed` and `flush` give the rows that have become final. A table that got no step is left out.
    """

    def __init__(self, decoder: WindowDecoder, network: Graph, batch_size: int = 1) -> None:
        """Kernels round differently by batch size, so with a larger one the last bits depend on chunking."""
        self.decoder, self._network, self._batch_size = decoder, network, batch_size
        self.cutter, self._state = WindowCutter(decoder.framing), decoder.start()

    def feed(self, block: np.ndarray) -> dict[str, Columns]:
        return _joined(self._steps(self.cutter.feed(block)))

    def flush(self) -> dict[str, Columns]:
        steps, recorded = self._steps(self.cutter.flush()), self.cutter.samples_seen
        if not recorded:
            return {}
        for _ in range(self.decoder.drain_steps):
            self._state, rows = self.decoder.drain(self._state, recorded)
            steps.append(rows)
        return _joined([*steps, self.decoder.finish(self._state, recorded)])

    def _steps(self, windows: Sequence[np.ndarray]) -> list[dict[str, Rows]]:
        number, steps = self.cutter.windows_cut - len(windows), []
        for first in range(0, len(windows), self._batch_size):
            batch = np.stack(windows[first : first + self._batch_size])
            for samples, output in zip(batch, self._network(self.decoder.inputs(batch)), strict=True):
                window = self.decoder.window(number, samples, self.cutter.samples_seen)
                number += 1
                for part in self.decoder.parts(output):
                    self._state, rows = self.decoder.step(self._state, window, part)
                    steps.append(rows)
        return steps


def _joined(steps: Sequence[dict[str, Rows]]) -> dict[str, Columns]:
    names = dict.fromkeys(name for step in steps for name in step)
    return {name: concatenate(*(step[name].kept() for step in steps if name in step)) for name in names}
