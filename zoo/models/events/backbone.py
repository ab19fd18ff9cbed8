"""A frame detector on a pretrained backbone."""

from collections.abc import Callable
from functools import partial
from typing import Any

from torch import nn

from zoo.data.lineage import BACKBONE
from zoo.errors import UserError
from zoo.models.events.frames import FrameDetector
from zoo.runtime.spec import Spec


class BackboneDetector(FrameDetector):
    """`backbone` is loaded once. The spec then describes it, so a run or a bundle needs it no more."""

    free_length = False

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., Any],
        backbone: str | None,
        backbone_lr: float,
        frontend: Callable[[int], Any] | None,
        backbone_frontend: Callable[[int], Any] | None = None,
        **recipe: Any,
    ) -> None:
        if not (source := spec.parameters.get(BACKBONE) or backbone):
            raise UserError("model.backbone is needed: the name or the folder of a pretrained network.")
        encoder, frontend = partial(encoder, source=source), backbone_frontend or frontend
        super().__init__(spec, encoder=encoder, frontend=frontend, **recipe)
        self.backbone_lr = backbone_lr
        self.spec = self.spec.using(self.spec.method, **{BACKBONE: self.encoder.description})

    def body(self) -> list[nn.Module]:
        return [self.frontend, self.encoder.pretrained]

    def parameter_groups(self) -> list[dict[str, Any]]:
        pretrained = dict.fromkeys(self.encoder.pretrained.parameters())
        groups = [
            group | {"params": [each for each in group["params"] if each not in pretrained]}
            for group in super().parameter_groups()
        ]
        return [*groups, {"params": list(pretrained), "lr": self.backbone_lr}]
