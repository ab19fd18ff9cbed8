"""Networks that give a posterior over rates. Its median is the rate, and its mass nearby the score."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from zoo.errors import UserError
from zoo.models.network import Network
from zoo.models.rate.cost import cost_of_evidence, cost_of_traces
from zoo.nets.fusion import FusionNet
from zoo.nets.rhythm import RhythmNet
from zoo.runtime.rate.estimators import NETWORK
from zoo.runtime.spec import Spec
from zoo.scoring.cost import SignalCost
from zoo.signals.rate.evidence import HEART_MEASURES, MEASURES
from zoo.signals.rate.kinds import owners
from zoo.signals.rate.posterior import SUBSTEPS, candidate_rates
from zoo.signals.rate.presets import Preset
from zoo.signals.rate.views import EVIDENCE, HEART_EVIDENCE, WAVES


class PosteriorNetwork(Network):
    """`net` gives a logit for each rate and, if it `rejects`, one more for no breathing."""

    net: nn.Module

    def __init__(
        self, spec: Spec, views: tuple[str, ...], rejects: bool, every_s: int | None = None, **training: Any
    ) -> None:
        if spec.task != "rate":
            raise UserError("This model estimates a rate. Give it data of the rate task, such as data=rate.")
        if (view := spec.parameters.get("view", EVIDENCE)) not in views:
            raise UserError(f"This model cannot read data.view={view}. Set it to {' or '.join(views)}.")
        if every_s is not None and (not isinstance(every_s, int) or every_s < 1):
            raise UserError(f"model.every_s is {every_s}. Give whole seconds, 1 or more.")
        super().__init__(spec.using(NETWORK, **({"every_s": every_s} if every_s else {})), **training)
        self.rejects = rejects

    def forward(self, evidence: Tensor) -> Tensor:
        posterior = self.net(evidence).softmax(1)
        return posterior[:, :-1] if self.rejects else posterior

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        evidence, posterior = batch
        nothing = (posterior.sum(1, keepdim=True) == 0).to(posterior.dtype)
        # Without an output for no breathing, the target is then uniform over the rates.
        target = (
            torch.cat([posterior, nothing], 1) if self.rejects else posterior + nothing / posterior.shape[1]
        )
        return nn.functional.cross_entropy(self.net(evidence), target)


class RateNetwork(PosteriorNetwork):
    """Weighs the evidence of all traces for each candidate: [batch, traces, measures, candidates] in."""

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., nn.Module],
        trace_width: int,
        width: int,
        depth: int,
        rejects: bool | None = None,
        **training: Any,
    ) -> None:
        super().__init__(spec, (EVIDENCE, HEART_EVIDENCE), bool(rejects), **training)
        traces = len(owners(spec.parameters["kinds"]))
        measures = len(MEASURES) + len(HEART_MEASURES) * (spec.parameters.get("view") == HEART_EVIDENCE)
        along_rates = encoder(2 * trace_width, width, depth)
        self.net = FusionNet(traces, measures, trace_width, along_rates, SUBSTEPS, self.rejects)

    def signal_cost(self) -> SignalCost:
        return cost_of_evidence(self.spec, len(candidate_rates(Preset(**self.spec.parameters["preset"]))))


class RhythmNetwork(PosteriorNetwork):
    """Reads the traces themselves, which lets it judge a sound's timbre: [batch, rows, samples] in."""

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., nn.Module],
        trace_width: int,
        waves: int,
        width: int,
        depth: int,
        **training: Any,
    ) -> None:
        super().__init__(spec, (WAVES,), True, **training)
        kinds, preset = spec.parameters["kinds"], Preset(**spec.parameters["preset"])
        self.net = RhythmNet(
            rows=len(owners(kinds)) + len(kinds),
            masks=len(kinds),
            samples=preset.window,
            cycles_per_sample=torch.tensor(candidate_rates(preset) / (60 * preset.sample_rate)),
            width=trace_width,
            waves=waves,
            encoder=encoder(RhythmNet.features(waves), width, depth),
            substeps=SUBSTEPS,
        )

    def signal_cost(self) -> SignalCost:
        return cost_of_traces(self.spec)
