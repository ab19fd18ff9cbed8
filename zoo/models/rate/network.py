"""A network that weighs the evidence of all traces for each candidate rate."""

from collections.abc import Callable
from typing import Any

from torch import Tensor, nn

from zoo.models.network import Network
from zoo.nets.fusion import FusionNet
from zoo.runtime.rate.estimators import NETWORK
from zoo.runtime.spec import Spec
from zoo.signals.rate.evidence import MEASURES, SUBSTEPS
from zoo.signals.rate.traces import owners


class RateNetwork(Network):
    """[batch, traces, measures, candidates] -> a probability for each rate.

    The belief's median is the rate, and its narrowness is the learned quality.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., nn.Module],
        trace_width: int,
        width: int,
        depth: int,
        **training: Any,
    ) -> None:
        super().__init__(spec.using(NETWORK), **training)
        traces = len(owners(spec.parameters["kinds"]))
        self.net = FusionNet(
            traces, len(MEASURES), trace_width, encoder(2 * trace_width, width, depth), SUBSTEPS
        )

    def forward(self, evidence: Tensor) -> Tensor:
        return self.net(evidence).softmax(1)

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        evidence, belief = batch
        return nn.functional.cross_entropy(self.net(evidence), belief)
