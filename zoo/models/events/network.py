"""What the networks behind a Mel front-end share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import torch
from torch import nn

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.network import Network
from zoo.models.weights import Weights, load_weights
from zoo.nets.adaptive_mel import AdaptiveMel
from zoo.nets.classes import with_known_classes
from zoo.nets.frontend import MelFrontend
from zoo.report.interpretation import Interpretation, LearnedBands, LearnedSpectrogram
from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.events.timeline.company import Company
from zoo.runtime.spec import Spec


class AudioNetwork(Network):
    """The front-end has a learning rate of its own, and thaws after `freeze_epochs`.

    For the first `freeze_body_epochs` only the head learns.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        frontend: Callable[[int], MelFrontend | AdaptiveMel],
        frontend_lr: float = 1e-6,
        freeze_epochs: int = 0,
        freeze_body_epochs: int | None = None,
        alternate: bool = False,
        company: Mapping[str, Any] | None = None,
        **recipe: Any,
    ) -> None:
        if alternate and len(spec.classes) != 2:
            raise UserError("model.alternate is for two classes that take turns. Set model.alternate=false.")
        if not isinstance(freeze_body_epochs or 0, int) or (freeze_body_epochs or 0) < 0:
            raise UserError(f"model.freeze_body_epochs is {freeze_body_epochs}. Give a number of epochs.")
        decoding = {"alternate": alternate} | ({"company": asdict(Company(**company))} if company else {})
        super().__init__(spec.using(spec.method, **decoding), **recipe)
        self.frontend = frontend(int(spec.sample_rate))
        self.frontend_lr, self.freeze_body_epochs = frontend_lr, freeze_body_epochs or 0
        self.warmup_epochs = max(freeze_epochs, self.freeze_body_epochs)
        self._resting: list[nn.Parameter] = []
        self.frame_s = self.frontend.hop / spec.sample_rate

    def class_layers(self) -> list[nn.Module]:
        """Those whose outputs are grouped by class."""
        return [self.get_submodule("head")]

    def body(self) -> list[nn.Module]:
        return [module for name, module in self.named_children() if name != "head"]

    def start_with_other_classes(self, weights: Path, known: Sequence[str]) -> None:
        by_class = {
            f"{prefix}.{name}": fresh
            for prefix, layer in self.named_modules()
            if layer in self.class_layers()
            for name, fresh in layer.named_parameters()
        }

        def adapt(learned: Weights) -> Weights:
            return learned | {
                name: with_known_classes(fresh, self.spec.classes, learned[name], known)
                for name, fresh in by_class.items()
                if name in learned and learned[name].shape[1:] == fresh.shape[1:]
            }

        load_weights(self, weights, adapt)

    def parameter_groups(self) -> list[dict[str, Any]]:
        rest = [parameter for name, parameter in self.named_parameters() if not name.startswith("frontend.")]
        return [
            {"params": rest, "lr": self.lr},
            {"params": list(self.frontend.parameters()), "lr": self.frontend_lr, "weight_decay": 0.0},
        ]

    def frozen_parameters(self) -> list[nn.Parameter]:
        if self.current_epoch < self.freeze_body_epochs:
            return [parameter for module in self.body() for parameter in module.parameters()]
        return list(self.frontend.parameters()) if self.current_epoch < self.warmup_epochs else []

    def on_train_epoch_start(self) -> None:
        super().on_train_epoch_start()
        if self.current_epoch >= self.warmup_epochs:
            self.frontend.thaw()
        if self.freeze_body_epochs:
            self._hold_body(self.current_epoch < self.freeze_body_epochs)

    def on_train_end(self) -> None:
        if self.freeze_body_epochs:
            self._hold_body(False)

    def _hold_body(self, held: bool) -> None:
        """Its batch statistics stand still too, and a lone process is spared its backward pass."""
        for module in self.body():
            module.train(not held)
        for parameter in self._resting:
            parameter.requires_grad_(True)
        spared = self.frozen_parameters() if held and self.trainer.world_size == 1 else []
        self._resting = [each for each in spared if each.requires_grad]
        for parameter in self._resting:
            parameter.requires_grad_(False)

    def interpretation(self, data: ZooData) -> dict[str, Interpretation]:
        if not self.frontend.trainable:
            return {}
        audio = next(iter(data.val_dataloader()))[0][:1].to(self.device)
        with torch.no_grad():
            static, learned = (self.frontend(audio, static)[0].cpu().numpy() for static in (True, False))
        learned: dict[str, Interpretation] = {
            "Learned front-end": LearnedSpectrogram(static, learned, audio.shape[1] / self.spec.sample_rate)
        }
        if isinstance(self.frontend, AdaptiveMel):
            before, after = (pd.DataFrame(self.frontend.described(static)) for static in (True, False))
            learned["Learned bands"] = LearnedBands(before, [after])
        return learned


def clip_layout(
    sample_rate: float, hop: int, clip_s: float, before_s: float, after_s: float
) -> dict[str, int]:
    """The runtime's clips, with context in whole hops."""
    before, after = (round(seconds * sample_rate / hop) * hop for seconds in (before_s, after_s))
    core = round(clip_s * sample_rate) - before - after
    if core < hop:
        raise UserError(
            f"A clip of {clip_s:g} s leaves nothing between its {before_s:g} s and {after_s:g} s of context. "
            "Lengthen data.clip_s, or shorten model.before_s and model.after_s."
        )
    return asdict(ClipLayout(before, core, after))
