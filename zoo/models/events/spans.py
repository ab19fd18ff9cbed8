"""Events as boxes on the time axis."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import pad

from zoo.data.events.clips import ClipBatch
from zoo.models.events.boxes import BORDER_FRAMES, YoloNetwork
from zoo.models.events.network import clip_layout
from zoo.models.weights import load_weights
from zoo.nets.time_yolo import TimeYolo
from zoo.runtime.spec import Spec


class SpanDetector(YoloNetwork):
    """[batch, samples] -> [batch, boxes, 2 + classes], as `BoxDetector` gives them, from a `TimeYolo`."""

    def __init__(
        self,
        spec: Spec,
        *,
        channels: Sequence[int],
        width: int,
        box_bins: int,
        class_gain: float,
        max_overlap: float,
        clip_s: float,
        before_s: float,
        after_s: float,
        depth: int | None = None,
        **recipe: Any,
    ) -> None:
        super().__init__(spec, **recipe)
        layout = (channels, width, box_bins, class_gain, 1 if depth is None else depth)
        self.yolo = TimeYolo(len(spec.classes), self.frontend.bands, *layout)
        clip = clip_layout(spec.sample_rate, self.frontend.hop, clip_s, before_s, after_s)
        self.spare_frames = -(sum(clip.values()) // self.frontend.hop) % self.yolo.frame_multiple
        rules = {"max_overlap": max_overlap, "border_s": BORDER_FRAMES * self.frame_s}
        self.spec = self.spec.using("boxes", clip=clip, rules=rules)

    def start_from(self, weights: Path) -> None:
        """They may have been learned with fewer `box_bins`."""
        load_weights(self, weights, lambda learned: learned | self.yolo.with_own_bins(learned, "yolo."))

    def forward(self, audio: Tensor) -> Tensor:
        boxes = self.yolo(self.spectrograms(audio))
        return torch.cat([boxes[..., :2] * self.frame_s, boxes[..., 2:]], dim=2)

    def spectrograms(self, audio: Tensor) -> Tensor:
        return pad(self.frontend(audio), (0, self.spare_frames))

    def loss(self, batch: ClipBatch) -> Tensor:
        clips, classes, spans = batch.events[:, 0], batch.events[:, 1], batch.events[:, 2:] / self.frame_s
        return self.yolo.loss(self.spectrograms(batch.audio), clips, classes, spans)
