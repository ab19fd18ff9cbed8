"""Several trained networks of one recipe, as one."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from zoo.models.network import Network
from zoo.runtime.spec import Spec
from zoo.scoring.cost import SignalCost


class Ensemble(Network):
    """Gives the mean of its members' outputs. It is exported, and never trained as a whole."""

    def __init__(self, spec: Spec, members: Sequence[Network]) -> None:
        if "state_size" in spec.parameters:  # each member keeps its own
            spec = spec.using(spec.method, state_size=sum(m.spec.parameters["state_size"] for m in members))
        super().__init__(spec)
        self.members: Any = nn.ModuleList(members)
        self.free_length, self.licence = members[0].free_length, members[0].licence

    def forward(self, inputs: Tensor) -> Tensor:
        return torch.stack([member(inputs) for member in self.members]).mean(0)

    def step(self, samples: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        """For members that have a `step`."""
        states = state.split([member.spec.parameters["state_size"] for member in self.members], 1)
        steps = [member.step(samples, own) for member, own in zip(self.members, states, strict=True)]
        outputs, next_states = zip(*steps, strict=True)
        return torch.stack(outputs).mean(0), torch.cat(next_states, 1)

    def loss(self, batch: Any) -> Tensor:
        return torch.stack([member.loss(batch) for member in self.members]).mean()

    def signal_cost(self) -> SignalCost | None:
        return self.members[0].signal_cost()
