"""What the networks behind a Mel front-end share."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import torch
from torch import nn

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.network import Network
from zoo.models.weights import load_with_other_classes
from zoo.moved import keeps_old_names
from zoo.nets.adaptive_mel import AdaptiveMel
from zoo.nets.frontend import MelFrontend
from zoo.report.interpretation import Interpretation, LearnedBands, LearnedSpectrogram
from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.events.timeline.rescoring import SPEC_KEY, ContextRescoring
from zoo.runtime.spec import Spec


@keeps_old_names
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
        context_rescoring: Mapping[str, Any] | None = None,
        **recipe: Any,
    ) -> None:
        if alternate and len(spec.classes) != 2:
            raise UserError("model.alternate is for two classes that take turns. Set model.alternate=false.")
        if not isinstance(freeze_body_epochs or 0, int) or (freeze_body_epochs or 0) < 0:
            raise UserError(f"model.freeze_body_epochs is {freeze_body_epochs}. Give a number of epochs.")
        decoding: dict[str, Any] = {"alternate": alternate}
        if context_rescoring:
            decoding[SPEC_KEY] = asdict(ContextRescoring(**context_rescoring))
        super().__init__(spec.using(spec.method, **decoding), **recipe)
        _check_keywords(frontend)
        self.frontend = frontend(int(spec.sample_rate))
        self.frontend_lr, self.freeze_body_epochs = frontend_lr, freeze_body_epochs or 0
        self.warmup_epochs = max(freeze_epochs, self.freeze_body_epochs)
        self._frozen: list[nn.Parameter] = []
        self._rnn_dropout: dict[str, float] = {}
        self.frame_s = self.frontend.hop / spec.sample_rate

    def class_layers(self) -> list[nn.Module]:
        """Those whose outputs are grouped by class."""
        return [self.get_submodule("head")]

    def body(self) -> list[nn.Module]:
        return [module for name, module in self.named_children() if name != "head"]

    def start_with_other_classes(self, weights: Path, known: Sequence[str]) -> None:
        load_with_other_classes(self, self.class_layers(), weights, self.spec.classes, known)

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
            self._freeze_body(self.current_epoch < self.freeze_body_epochs)

    def on_train_end(self) -> None:
        if self.freeze_body_epochs:
            self._freeze_body(False)

    def _freeze_body(self, frozen: bool) -> None:
        """Also freezes its BatchNorm statistics. Without DDP, its backward pass is skipped."""
        for module in self.body():
            module.train(not frozen)
        # Under DDP the backward pass goes through the body, which cuDNN refuses for an RNN in eval mode.
        in_body = {each for module in self.body() for each in module.modules()}
        for name, rnn in self.named_modules():
            if isinstance(rnn, nn.RNNBase) and rnn in in_body:
                usual = self._rnn_dropout.setdefault(name, rnn.dropout)
                rnn.train().dropout = 0.0 if frozen else usual
        for parameter in self._frozen:
            parameter.requires_grad_(True)
        skipped = self.frozen_parameters() if frozen and self.trainer.world_size == 1 else []
        self._frozen = [each for each in skipped if each.requires_grad]
        for parameter in self._frozen:
            parameter.requires_grad_(False)

    def interpretation(self, data: ZooData) -> dict[str, Interpretation]:
        if not self.frontend.trainable:
            return {}
        audio = next(iter(data.val_dataloader()))[0][:1].to(self.device)
        with torch.no_grad():
            initial, trained = (self.frontend(audio, static)[0].cpu().numpy() for static in (True, False))
        learned: dict[str, Interpretation] = {
            "Learned front-end": LearnedSpectrogram(initial, trained, audio.shape[1] / self.spec.sample_rate)
        }
        if isinstance(self.frontend, AdaptiveMel):
            before, after = (pd.DataFrame(self.frontend.described(static)) for static in (True, False))
            learned["Learned bands"] = LearnedBands(before, [after])
        return learned


def _check_keywords(frontend: Callable[..., Any]) -> None:
    """An experiment may set keys of its own front-end, which another one lacks."""
    if not isinstance(frontend, partial):
        return
    known = inspect.signature(frontend.func).parameters
    if any(each.kind == each.VAR_KEYWORD for each in known.values()):
        return
    if unknown := [f"frontend.{key}" for key in frontend.keywords if key not in known]:
        removals = " ".join(f"'~{key}'" for key in unknown)
        raise UserError(
            f"This front-end has no {' and no '.join(unknown)}. "
            f"To remove what the experiment sets, add: {removals}"
        )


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
