"""A network as a program of `torch.export`: with free sizes, or with the fixed ones of small runtimes."""

import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from copy import deepcopy
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.export import Dim, ExportedProgram

from zoo.models.network import Network
from zoo.runtime.spec import Graph, Spec, SteppedGraph

# A file in its runtime: arrays in the order of `FixedShape.inputs`, to those of `FixedShape.outputs`.
Runner = Callable[..., Sequence[np.ndarray]]
# Of a file's "inputs" and "outputs", by name. A word stands for a free size.
Shapes = dict[str, dict[str, list[int | str]]]


def free_program(network: Network, input_shape: Sequence[int]) -> ExportedProgram:
    """For any batch size and, if the network has a free length, for any length."""
    shape, free = [2, *input_shape], {0: Dim.DYNAMIC}
    if network.free_length:
        shape[-1] += 1  # the program must not come to rely on whole frames
        free[len(shape) - 1] = Dim.DYNAMIC
    with recurrence_as_loop():
        program = _exported(network, (_noise(shape),), (free,))
    # With an example, torch would refuse every length that is laid out in memory unlike the example's.
    program.example_inputs = None
    return program


def free_shapes(network: Network, input_shape: Sequence[int]) -> Shapes:
    output_shape = network.graph()(_noise([1, *input_shape]).numpy()).shape
    inputs, outputs = (list[int | str](["batch", *sizes]) for sizes in (input_shape, output_shape[1:]))
    if network.free_length:
        inputs[-1], outputs[1] = "length", "steps"
    return {"inputs": {"input": inputs}, "outputs": {"output": outputs}}


def has_step(network: Network) -> bool:
    return hasattr(network, "step") and "state_size" in network.spec.parameters


class FixedShape:
    """A network for a batch of one: a step with explicit state if it has one, or else one window.

    Attributes:
        module: Holds a copy of the network, and gives its outputs by name.
        inputs, outputs: An example of each, by name.
    """

    def __init__(self, network: Network, input_shape: Sequence[int]) -> None:
        self.spec, self.is_step = network.spec, has_step(network)
        self.module = (_Step if self.is_step else _Window)(deepcopy(network)).eval()
        if self.is_step:
            samples, state_size = self.spec.parameters["clip"]["core"], self.spec.parameters["state_size"]
            self.inputs = {"audio": _noise([1, samples]), "state": torch.zeros(1, state_size)}
        else:
            self.inputs = {"input": _noise([1, *input_shape])}
        self.example = tuple(self.inputs.values())
        with torch.no_grad():
            self.outputs: dict[str, Tensor] = self.module(*self.example)
        _make_plain(self.module)

    def program(self) -> ExportedProgram:
        return _exported(self.module, self.example)

    def run(self, *arrays: np.ndarray) -> list[np.ndarray]:
        """The `Runner` of the network itself."""
        with torch.no_grad():
            return [each.numpy() for each in self.module(*map(torch.tensor, arrays)).values()]

    def shapes(self) -> Shapes:
        return {
            "inputs": {name: [*each.shape] for name, each in self.inputs.items()},
            "outputs": {name: [*each.shape] for name, each in self.outputs.items()},
        }

    def graph(self, run: Runner) -> Graph:
        """What the network's `forward` gives, computed a window or a step at a time."""
        if not self.is_step:
            return lambda batch: np.concatenate([run(window[None])[0] for window in batch])

        def step(audio: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            frames, next_state = run(audio, state)
            return frames, next_state

        return SteppedGraph(lambda batch: np.stack([_in_steps(run, self.spec, row) for row in batch]), step)

    def calls(self, inputs: Sequence[np.ndarray]) -> list[Sequence[np.ndarray]]:
        """The arguments with which a runtime is called for these inputs, which have no batch axis."""
        if not self.is_step:
            return [(each[None],) for each in inputs]
        calls: list[Sequence[np.ndarray]] = []

        def recording(*arrays: np.ndarray) -> list[np.ndarray]:
            calls.append(arrays)
            return self.run(*arrays)

        for audio in inputs:
            _in_steps(recording, self.spec, audio)
        return calls


class _Window(nn.Module):
    def __init__(self, network: Any) -> None:
        super().__init__()
        self.network = network

    def forward(self, input: Tensor) -> dict[str, Tensor]:
        return {"output": self.network(input)}


class _Step(nn.Module):
    def __init__(self, network: Any) -> None:
        super().__init__()
        self.network = network

    def forward(self, audio: Tensor, state: Tensor) -> dict[str, Tensor]:
        frames, next_state = self.network.step(audio, state)
        return {"frames": frames, "next_state": next_state}


def _make_plain(network: nn.Module) -> None:
    """Contiguous tensors and persistent buffers, which are all that the converters handle rightly.

    litert-torch caches a constant under the address of its contiguous copy. That copy is freed at once, so
    a later channels-last weight of the same shape can get the same address, and the earlier layer's values.
    ExecuTorch refuses a non-persistent buffer.
    """
    for module in network.modules():
        module._non_persistent_buffers_set.clear()
        for value in (*module.parameters(False), *module.buffers(False), *vars(module).values()):
            if isinstance(value, Tensor):
                value.data = value.data.clone(memory_format=torch.contiguous_format)


def _in_steps(run: Runner, spec: Spec, audio: np.ndarray) -> np.ndarray:
    hop, step, late = spec.parameters["hop"], *map(spec.parameters["clip"].get, ("core", "after"))
    state, frames = np.zeros((1, spec.parameters["state_size"]), np.float32), []
    for samples in np.pad(audio, (0, late + -(len(audio) + late) % step)).reshape(-1, 1, step):
        new, state = run(samples, state)
        frames.append(new[0])
    return np.concatenate(frames)[late // hop : (late + len(audio)) // hop]


def _exported(module: nn.Module, example: tuple[Tensor, ...], free: Any = None) -> ExportedProgram:
    with quietly(), torch.no_grad():
        module.eval()(*example)  # what a network caches on its first call becomes a constant
        return torch.export.export(module, example, dynamic_shapes=free)


@contextmanager
def recurrence_as_loop() -> Iterator[None]:
    """Otherwise torch unrolls an LSTM to find its output's shape, which is slow and fixes the length."""
    with ExitStack() as stack:
        with suppress(ImportError):  # new in torch 2.10
            from torch.export import _patches

            stack.enter_context(_patches.register_lstm_while_loop_decomposition())
            stack.enter_context(_patches.register_gru_while_loop_decomposition())
        yield


@contextmanager
def quietly() -> Iterator[None]:
    """Converters warn and log about their own workings. The parity check finds what matters."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)


def _noise(shape: Sequence[int]) -> Tensor:
    return torch.tensor(np.random.default_rng(1).normal(0, 0.1, shape), dtype=torch.float32)
