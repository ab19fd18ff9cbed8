"""Events as sequence labelling: any sequence encoder behind the front-end."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, max_pool1d, softplus

from zoo.data.events.clips import ClipBatch
from zoo.errors import UserError
from zoo.models.events.network import AudioNetwork, clip_layout
from zoo.runtime.events.timeline.frames import FrameRules
from zoo.runtime.spec import Spec

ONSET_FRAMES = 3
EDGE_FRAMES = 6  # so near to an event, a frame may be its echo or a slip of the label


class FrameDetector(AudioNetwork):
    """[batch, samples] -> [batch, frames, classes, 2]: is the class active, and has an event just begun?

    The onsets separate events that follow each other with no gap.
    """

    free_length = True
    loss_targets = "classes"

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., Any],
        width: int,
        depth: int,
        clip_s: float,
        before_s: float,
        after_s: float,
        rules: Mapping[str, Any],
        hard_negatives: float | None = None,
        **recipe: Any,
    ) -> None:
        """`hard_negatives` is the loss weight of each clip's highest-scoring frame outside its events."""
        super().__init__(spec, **recipe)
        if (hard_negatives or 0) < 0:
            raise UserError(f"model.hard_negatives is {hard_negatives}. Give 0 or more, or null.")
        self.hard_negatives = hard_negatives
        self.encoder = encoder(self.frontend.bands, width=width, depth=depth)
        self.head = nn.Linear(self.encoder.out_features, 2 * len(spec.classes))
        whole_frames_s = round(clip_s / self.frame_s) * self.frame_s
        clip = clip_layout(spec.sample_rate, self.frontend.hop, whole_frames_s, before_s, after_s)
        self.spec = self.spec.using(
            "frames", clip=clip, hop=self.frontend.hop, rules=asdict(FrameRules(**rules))
        )

    def forward(self, audio: Tensor) -> Tensor:
        return self.logits(audio).sigmoid()

    def logits(self, audio: Tensor) -> Tensor:
        flat = self.head(self.encoder(self.frontend(audio).transpose(1, 2)))
        return flat.reshape(flat.shape[0], -1, len(self.spec.classes), 2)

    def loss(self, batch: ClipBatch) -> Tensor:
        logits = self.logits(batch.audio)
        targets = torch.zeros_like(logits)
        for clip, label, start_s, end_s in batch.events.tolist():
            start, stop = round(start_s / self.frame_s), round(end_s / self.frame_s)
            targets[int(clip), start:stop, int(label), 0] = 1
            if start > 0:  # an event at the very start began before the clip
                targets[int(clip), start - 1 : start - 1 + ONSET_FRAMES, int(label), 1] = 1
        criterion = self.criterion or binary_cross_entropy_with_logits
        loss = criterion(logits.movedim(2, 1), targets.movedim(2, 1))  # the classes come second
        if not self.hard_negatives:
            return loss
        near_event = max_pool1d(targets[..., 0].transpose(1, 2), 2 * EDGE_FRAMES + 1, 1, EDGE_FRAMES) > 0
        worst = logits[..., 0].transpose(1, 2).masked_fill(near_event, -30).amax(2)
        return loss + self.hard_negatives * softplus(worst).mean()
