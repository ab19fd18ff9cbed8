"""Causal padding that can carry its state from one chunk to the next, for streaming inference."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from zoo.nets.spectrum import is_exporting


class Past(nn.Module):
    """Pads the last axis on the left by `steps`: with zeros, or within `remembering` with the last chunk."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.steps = steps
        self.shape: tuple[int, ...] = ()  # of one example's state, known after the first call
        self.length = 0  # of the last input; 0 if the network never calls this layer
        self.carried: Tensor | None = None

    def forward(self, present: Tensor) -> Tensor:
        if not self.steps:
            return present
        if self.carried is None:
            if not is_exporting():
                self.shape, self.length = (*present.shape[1:-1], self.steps), present.shape[-1]
            return pad(present, (self.steps, 0))
        joined = torch.cat([self.carried, present], dim=-1)
        self.carried = joined[..., -self.steps :]
        return joined


def state_sizes(network: nn.Module) -> list[int]:
    """How many numbers each `Past` of a network that has run carries for one example."""
    return [math.prod(past.shape) for past in _pasts(network)]


def reach_back(network: nn.Module, run: Callable[[Tensor], Tensor], samples: int) -> int:
    """An upper bound on the receptive field of `run` into the past, in samples. Runs it on `samples`."""
    with torch.no_grad():
        run(torch.zeros(1, samples))
    return sum(past.steps * samples // past.length for past in _pasts(network))


@contextmanager
def remembering(network: nn.Module, state: Tensor) -> Iterator[list[Tensor]]:
    """Splits `state`, [batch, size], among the `Past` layers. On exit, the list holds their next states."""
    pasts, parts = _pasts(network), list[Tensor]()
    # Slices, as LiteRT cannot convert a split into one part.
    for past, (start, stop) in zip(pasts, pairwise([0, *accumulate(state_sizes(network))]), strict=True):
        past.carried = state[:, start:stop].reshape(-1, *past.shape)
    try:
        yield parts
        parts += [past.carried.flatten(1) for past in pasts if past.carried is not None]
    finally:
        for past in pasts:
            past.carried = None


def _pasts(network: nn.Module) -> list[Past]:
    return [module for module in network.modules() if isinstance(module, Past) and module.length]
