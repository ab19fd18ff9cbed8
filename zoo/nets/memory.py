"""Causal layers that can carry their past from one chunk to the next."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import torch
from torch import Tensor, nn
from torch.nn.functional import pad


class Past(nn.Module):
    """Puts `steps` of the past before the last axis: zeros, or within `remembering` what came before."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.steps = steps
        self.shape: tuple[int, ...] = ()  # of one example's past, known after the first call
        self.length = 0  # of the last present; 0 if the network passes it by
        self.carried: Tensor | None = None

    def forward(self, present: Tensor) -> Tensor:
        if not self.steps:
            return present
        if self.carried is None:
            if not torch.jit.is_tracing():
                self.shape, self.length = (*present.shape[1:-1], self.steps), present.shape[-1]
            return pad(present, (self.steps, 0))
        joined = torch.cat([self.carried, present], dim=-1)
        self.carried = joined[..., -self.steps :]
        return joined


def state_sizes(network: nn.Module) -> list[int]:
    """How many numbers each `Past` of a network that has run carries for one example."""
    return [math.prod(past.shape) for past in _pasts(network)]


def reach_back(network: nn.Module, run: Callable[[Tensor], Tensor], samples: int) -> int:
    """The most samples that `run` can remember through the network's pasts. Tries it on `samples`."""
    with torch.no_grad():
        run(torch.zeros(1, samples))
    return sum(past.steps * samples // past.length for past in _pasts(network))


@contextmanager
def remembering(network: nn.Module, state: Tensor) -> Iterator[list[Tensor]]:
    """Deals `state`, [batch, size], out to the network. On leaving, the list holds the next one's parts."""
    pasts, parts = _pasts(network), list[Tensor]()
    for past, part in zip(pasts, state.split(state_sizes(network), dim=1), strict=True):
        past.carried = part.reshape(-1, *past.shape)
    try:
        yield parts
        parts += [past.carried.flatten(1) for past in pasts if past.carried is not None]
    finally:
        for past in pasts:
            past.carried = None


def _pasts(network: nn.Module) -> list[Past]:
    return [module for module in network.modules() if isinstance(module, Past) and module.length]
