# SPDX-License-Identifier: AGPL-3.0-only
"""YOLOv11 along time alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import torch
from torch import Tensor, nn

from zoo.nets.stem import BandFold
from zoo.nets.yolo import STRIDE, UltralyticsModule, import_ultralytics

PIXELS_PER_FRAME = 2  # the fold's step of four frames stands where YOLO has its cell of eight pixels
FOLDED_LAYERS = 4  # YOLO's own, up to that cell
FIRST_BINS = 12  # these set the width of the box head, and hold nearly all of an edge's probability at first
LATER_BIN_BIAS = -3.0


class TimeYolo(UltralyticsModule):
    """[batch, bands, frames] -> [batch, boxes, 2 + classes]: start and end in frames, then scores.

    A box around a sound spans every band, so rows of cells only repeat each other. Here a `BandFold`
    takes the place of the first layers, and the rest of the backbone, the neck, the head and the loss
    work on one row, `width` channels wide. The finest cell is four frames long where `Yolo`'s is eight.
    In training the finest scale takes over all events, so `bins - 1` cells must span half of the longest.
    """

    frame_multiple = STRIDE // PIXELS_PER_FRAME

    def __init__(
        self,
        classes: int,
        bands: int,
        channels: Sequence[int],
        width: int,
        bins: int,
        class_gain: float,
        depth: int = 1,
    ) -> None:
        super().__init__()
        ultralytics = import_ultralytics()
        layout = ultralytics.nn.tasks.yaml_model_load("yolo11n.yaml")
        # The layout repeats each block twice, times the first of these scales.
        layout |= {"scales": {"n": [depth / 2, 1.0, width]}, "reg_max": min(bins, FIRST_BINS)}
        self.detector = ultralytics.nn.tasks.DetectionModel(layout, ch=1, nc=classes, verbose=False)
        self.detector.args = ultralytics.cfg.get_cfg(overrides={"cls": class_gain})
        for layer in self.detector.modules():
            _keep_one_row(layer)
        if bins > FIRST_BINS:
            _add_bins(self.detector.model[-1], bins)
        fold = BandFold(bands, channels)
        entry = nn.Sequential(
            fold, nn.Conv2d(fold.out_features, width, 1, bias=False), nn.BatchNorm2d(width), nn.SiLU()
        )
        for index, layer in enumerate([entry, *(nn.Identity() for _ in range(FOLDED_LAYERS - 1))]):
            vars(layer).update(i=index, f=-1)  # how ultralytics routes: its place, and where its input is
            self.detector.model[index] = layer
        self.detector.to(memory_format=torch.channels_last)  # the faster layout on a CPU

    def forward(self, spectrograms: Tensor) -> Tensor:
        boxes = self.boxes(spectrograms)
        centres, halves = boxes[..., 0:1] / PIXELS_PER_FRAME, boxes[..., 2:3] / (2 * PIXELS_PER_FRAME)
        return torch.cat([centres - halves, centres + halves, boxes[..., 4:]], dim=2)

    def with_own_bins(self, learned: Mapping[str, Tensor], prefix: str) -> dict[str, Tensor]:
        """The box head's part of weights that were learned with fewer bins, as this network takes it."""
        head = self.detector.model[-1]
        prefix += f"detector.model.{head.i}."
        names = [f"{prefix}cv2.{scale}.2.{kind}" for scale in range(head.nl) for kind in ("weight", "bias")]
        if not all(name in learned and len(learned[name]) < 4 * head.reg_max for name in names):
            return {}
        steps = {f"{prefix}dfl.{name}": value for name, value in head.dfl.state_dict().items()}
        return steps | {name: _more_bins(learned[name], head.reg_max) for name in names}

    def loss(self, spectrograms: Tensor, clip_indices: Tensor, classes: Tensor, spans: Tensor) -> Tensor:
        """Box + class + distribution focal loss. `spans` are starts and ends in frames."""
        left, right = (spans / spectrograms.shape[2]).T
        # In heights of the finest cell. The coarsest is four times as high, and must lie in the box too.
        tall = torch.full_like(left, 4.0)
        boxes = torch.stack([(left + right) / 2, tall / 2, right - left, tall], dim=1)
        batch = {"img": spectrograms, "batch_idx": clip_indices, "cls": classes[:, None], "bboxes": boxes}
        return self.mean_loss(batch)


def _keep_one_row(layer: nn.Module) -> None:
    if isinstance(layer, nn.Conv2d) and layer.kernel_size[0] > 1:
        layer.weight = nn.Parameter(torch.empty_like(layer.weight[:, :, :1]))
        layer.kernel_size, layer.padding = (1, layer.kernel_size[1]), (0, int(layer.padding[1]))
        layer.reset_parameters()
    elif isinstance(layer, nn.Upsample):
        layer.scale_factor = (1.0, 2.0)


def _add_bins(head: Any, bins: int) -> None:
    """Building the head with that many would also widen its other layers, to no gain."""
    for branch in head.cv2:
        last = branch[-1]
        last.weight, last.bias = (nn.Parameter(_more_bins(rows, bins)) for rows in (last.weight, last.bias))
        last.out_channels = 4 * bins
    head.reg_max, head.no, head.dfl = bins, head.nc + 4 * bins, type(head.dfl)(bins)


def _more_bins(rows: Tensor, bins: int) -> Tensor:
    """Weights or biases, by edge and then by bin. New bins copy the last, with a lower bias."""
    by_edge = rows.detach().unflatten(0, (4, -1))
    later = by_edge[:, -1:].repeat_interleave(bins - by_edge.shape[1], dim=1)
    return torch.cat([by_edge, later + (LATER_BIN_BIAS if rows.ndim == 1 else 0)], dim=1).flatten(0, 1)
