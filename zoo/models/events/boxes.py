"""Events as objects in a spectrogram."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import interpolate, pad

from zoo.data.events.clips import ClipBatch
from zoo.data.lineage import BACKBONE
from zoo.errors import warn
from zoo.models.events.network import AudioNetwork, clip_layout
from zoo.nets.backbones.yolo import pretrained_yolo
from zoo.nets.classes import class_layers
from zoo.nets.yolo import STRIDE, Yolo
from zoo.runtime.spec import Spec

BORDER_FRAMES = 5
FULL_WIDTH = 256  # channels at the finest scale of the head, where ultralytics' multiplier is 1
MIN_CHANNELS = 8  # a smaller `width` is that multiplier


class YoloNetwork(AudioNetwork):
    """A network whose `yolo` holds a detector of ultralytics."""

    licence = "AGPL-3.0-only"
    yolo: Any

    def class_layers(self) -> list[nn.Module]:
        return class_layers(self.yolo.detector)

    def body(self) -> list[nn.Module]:
        return [self.frontend, *self.yolo.detector.model[:-1]]


class BoxDetector(YoloNetwork):
    """[batch, samples] -> [batch, boxes, 2 + classes]: start and end in seconds, then a score per class.

    The bands are stretched by `band_stretch` and centred in an image of `image_height`. Boxes span
    all bands, since labels say when and not at what pitch.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        width: float,
        depth: float,
        clip_s: float,
        before_s: float,
        after_s: float,
        band_stretch: int = 1,
        image_height: int | None = None,
        max_overlap: float = 0.3,
        box_bins: int = 16,
        weights: str | None = None,
        **recipe: Any,
    ) -> None:
        super().__init__(spec, **recipe)
        if source := spec.parameters.get(BACKBONE) or weights:
            self.yolo, description = pretrained_yolo(source, spec.classes)
            self.spec = self.spec.using(self.spec.method, **{BACKBONE: description})
            if source is weights:
                warn(
                    f"{weights} has its own layout, in place of model.width, model.depth and model.box_bins."
                )
        else:
            multiplier = width / FULL_WIDTH if width >= MIN_CHANNELS else width
            self.yolo = Yolo(len(spec.classes), depth, multiplier, box_bins)
        clip = clip_layout(spec.sample_rate, self.frontend.hop, clip_s, before_s, after_s)
        self.rows, self.columns = self.frontend.bands * band_stretch, sum(clip.values()) // self.frontend.hop
        self.height, self.width = (
            _whole_strides(max(self.rows, image_height or 0)),
            _whole_strides(self.columns),
        )
        rules = {"max_overlap": max_overlap, "border_s": BORDER_FRAMES * self.frame_s}
        self.spec = self.spec.using("boxes", clip=clip, rules=rules)

    def forward(self, audio: Tensor) -> Tensor:
        boxes = self.yolo(self.images(audio))
        centre_s, half_s = boxes[..., 0:1] * self.frame_s, boxes[..., 2:3] * (self.frame_s / 2)
        return torch.cat([centre_s - half_s, centre_s + half_s, boxes[..., 4:]], dim=2)

    def images(self, audio: Tensor) -> Tensor:
        images = self.frontend(audio)[:, None]
        if self.rows != self.frontend.bands:
            images = interpolate(images, (self.rows, self.columns), mode="bilinear")
        above = (self.height - self.rows) // 2
        return pad(images, (0, self.width - self.columns, above, self.height - self.rows - above))

    def loss(self, batch: ClipBatch) -> Tensor:
        clips, classes = batch.events[:, 0], batch.events[:, 1]
        left, right = (batch.events[:, 2:] / (self.width * self.frame_s)).T
        middle, tall = torch.full_like(left, 0.5), torch.full_like(left, self.rows / self.height)
        boxes = torch.stack([(left + right) / 2, middle, right - left, tall], dim=1)
        return self.yolo.loss(self.images(batch.audio), clips, classes, boxes)


def _whole_strides(pixels: int) -> int:
    return -(-pixels // STRIDE) * STRIDE
