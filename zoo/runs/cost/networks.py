"""The cost of a torch module, from the operators that one call of it reaches."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any

import torch
from torch import Tensor, nn
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves
from torch.utils.flop_counter import flop_registry

from zoo.runs.cost.trace import Trace
from zoo.scoring.cost import fft_macs

aten: Any = torch.ops.aten


def _recurrent(arguments: Sequence[Any], output: Any) -> float:
    """Each matrix is used once for each step of the sequence."""
    weights = [each for each in arguments if isinstance(each, list | tuple)][-1]
    return math.prod(arguments[0].shape[:-1]) * sum(each.numel() for each in weights if each.dim() == 2)


def _attention(arguments: Sequence[Any], output: Any) -> float:
    query, key, value = arguments[:3]
    return math.prod(query.shape[:-1]) * key.shape[-2] * (query.shape[-1] + value.shape[-1])


def _fft(signal: Tensor, axes: Sequence[int]) -> float:
    length = math.prod(signal.shape[axis] for axis in axes)
    return signal.numel() // length * fft_macs(length) * (2 if signal.is_complex() else 1)


# What torch's own counter misses on a CPU. These are counted whole, because they decompose by machine.
MACS: dict[Any, Callable[[Sequence[Any], Any], float]] = {
    **dict.fromkeys([aten.lstm, aten.gru, aten.rnn_tanh, aten.rnn_relu], _recurrent),
    aten.scaled_dot_product_attention: _attention,
    aten._fft_r2c: lambda arguments, output: _fft(arguments[0], arguments[1]),
    aten._fft_c2c: lambda arguments, output: _fft(arguments[0], arguments[1]),
    aten._fft_c2r: lambda arguments, output: _fft(output, arguments[1]),
    **dict.fromkeys([aten.mv, aten.dot], lambda arguments, output: arguments[0].numel()),
}


def trace_network(network: nn.Module, call: Callable[..., Any], *inputs: Tensor) -> Trace:
    """Of `call(*inputs)`, which runs `network`. The network and the random generators are left as they were.

    The weights are all parameters, and the other constants that the call reads, such as a Mel bank.
    """
    with _evaluating(network), torch.random.fork_rng(devices=[]):
        with torch.no_grad():
            call(*inputs)  # what it caches on its first call is a constant on a device
        # Inference mode lets an LSTM arrive as one operator.
        with torch.inference_mode(), _Recorder(inputs) as recorder:
            outputs = call(*inputs)
    trace, parameters = recorder.trace, list(network.parameters())
    trace.add_step(recorder.buffers_of(outputs))
    trace.parameters = sum(each.numel() for each in parameters)
    trace.weight_bytes = sum((recorder.constants | _storages(parameters)).values())
    return trace


@contextmanager
def _evaluating(network: nn.Module) -> Iterator[None]:
    modes = {module: module.training for module in network.modules()}
    fused_attention = torch.backends.mha.get_fastpath_enabled()  # which would hide a whole layer
    network.eval()
    torch.backends.mha.set_fastpath_enabled(False)
    try:
        yield
    finally:
        torch.backends.mha.set_fastpath_enabled(fused_attention)
        for module, training in modes.items():
            module.training = training


class _Recorder(TorchDispatchMode):
    """Follows memory by its address, so a view or a change in place takes none of its own."""

    def __init__(self, inputs: Sequence[Tensor]) -> None:
        super().__init__()
        self.trace, self._numbers = Trace(), count()
        self.constants: dict[int, int] = {}  # bytes by address
        self._buffers = {address: next(self._numbers) for address in _storages(inputs)}
        self.trace.add_step(self.buffers_of(inputs))

    def buffers_of(self, values: Any) -> dict[Hashable, int]:
        return {self._buffers[at]: size for at, size in _storages(values).items() if at in self._buffers}

    def __torch_dispatch__(self, operator: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs, kind = kwargs or {}, operator.overloadpacket
        if kind not in MACS and kind not in flop_registry:
            with self:
                if (output := operator.decompose(*args, **kwargs)) is not NotImplemented:
                    return output
        # `torch.tensor` makes its memory before any operator is called.
        read = {} if kind is aten.lift_fresh else _storages([args, kwargs])
        self.constants |= {address: size for address, size in read.items() if address not in self._buffers}
        output = operator(*args, **kwargs)
        for address in _storages(output).keys() - read.keys():
            self._buffers[address] = next(self._numbers)  # the address may have been another buffer's
        if kind in MACS:
            macs = MACS[kind](args, output)
        else:
            macs = flop_registry[kind](*args, **kwargs, out_val=output) / 2 if kind in flop_registry else 0
        self.trace.add_step(self.buffers_of([args, kwargs, output]), macs)
        return output


def _storages(values: Any) -> dict[int, int]:
    """The bytes behind the tensors among `values`, by address."""
    storages = (each.untyped_storage() for each in tree_leaves(values) if isinstance(each, Tensor))
    return {storage.data_ptr(): storage.nbytes() for storage in storages if storage.nbytes()}
