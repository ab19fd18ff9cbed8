"""What the networks behind a Mel front-end share."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import torch

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.network import Network
from zoo.nets.frontend import MelFrontend
from zoo.report.exhibits import Exhibit, LearnedSpectrogram
from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.events.timeline.company import Company
from zoo.runtime.spec import Spec


class AudioNetwork(Network):
    """The front-end has a learning rate of its own, and thaws after `freeze_epochs`."""

    def __init__(
        self,
        spec: Spec,
        *,
        frontend: Callable[[int], MelFrontend],
        frontend_lr: float = 1e-6,
        freeze_epochs: int = 0,
        alternate: bool = False,
        company: Mapping[str, Any] | None = None,
        **recipe: Any,
    ) -> None:
        if alternate and len(spec.classes) != 2:
            raise UserError("model.alternate is for two classes that take turns. Set model.alternate=false.")
        decoding = {"alternate": alternate} | ({"company": asdict(Company(**company))} if company else {})
        super().__init__(spec.using(spec.method, **decoding), **recipe)
        self.frontend = frontend(int(spec.sample_rate))
        self.frontend_lr, self.warmup_epochs = frontend_lr, freeze_epochs
        self.frame_s = self.frontend.hop / spec.sample_rate

    def parameter_groups(self) -> list[dict[str, Any]]:
        rest = [parameter for name, parameter in self.named_parameters() if not name.startswith("frontend.")]
        return [
            {"params": rest, "lr": self.lr},
            {"params": list(self.frontend.parameters()), "lr": self.frontend_lr, "weight_decay": 0.0},
        ]

    def frozen_parameters(self) -> list[torch.nn.Parameter]:
        return list(self.frontend.parameters()) if self.current_epoch < self.warmup_epochs else []

    def on_train_epoch_start(self) -> None:
        super().on_train_epoch_start()
        if self.current_epoch >= self.warmup_epochs:
            self.frontend.thaw()

    def exhibits(self, data: ZooData) -> dict[str, Exhibit]:
        if not self.frontend.trainable:
            return {}
        audio = next(iter(data.val_dataloader()))[0][:1].to(self.device)
        with torch.no_grad():
            static, learned = (self.frontend(audio, static)[0].cpu().numpy() for static in (True, False))
        return {
            "Learned front-end": LearnedSpectrogram(static, learned, audio.shape[1] / self.spec.sample_rate)
        }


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
