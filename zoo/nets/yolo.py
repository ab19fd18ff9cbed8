# SPDX-License-Identifier: AGPL-3.0-only
"""YOLOv11 on one-channel images. The only module that imports ultralytics, whose licence it shares."""

import os
import warnings
from copy import deepcopy
from functools import cache
from types import ModuleType
from typing import Any, SupportsIndex
from unittest.mock import patch

import numpy as np
import torch
from PIL import Image
from torch import Tensor, nn

from zoo.data.cache import cache_root

STRIDE = 32  # both sides of an image must be a multiple of this


class UltralyticsModule(nn.Module):
    """Holds ultralytics' objects. Unpickling them, as a DDP child does, would import it past our guards."""

    detector: Any

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return _blank, (type(self),), self.__getstate__()

    def boxes(self, images: Tensor) -> Tensor:
        """[batch, boxes, 4 + classes]"""
        # Cached anchors are looked up by the input's shape, which would fix an exported batch size.
        self.detector.model[-1].dynamic = isinstance(images.shape[0], torch.SymInt)
        return self.detector(images)[0].transpose(1, 2)

    def mean_loss(self, batch: dict[str, Tensor]) -> Tensor:
        # Made anew, as a kept criterion is tied to the device and the inference mode of its first call.
        self.detector.criterion = None
        return self.detector.loss(batch)[0].sum() / len(batch["img"])


def _blank(kind: type[UltralyticsModule]) -> UltralyticsModule:
    import_ultralytics()
    return kind.__new__(kind)


class Yolo(UltralyticsModule):
    """[batch, 1, height, width] -> [batch, boxes, 4 + classes]: centre x, y, width, height in pixels, scores.

    `depth` and `width` scale the layers; the defaults are YOLO11n's. Weights start from scratch.
    A box's edge lies up to `bins - 1` cells from its centre; the layers that place it are `4 * bins` wide.
    A `layout` of ultralytics takes the place of those three.
    """

    def __init__(
        self,
        classes: int,
        depth: float = 0.5,
        width: float = 0.25,
        bins: int = 16,
        layout: dict[str, Any] | None = None,
    ) -> None:
        super().__init__()
        ultralytics = import_ultralytics()
        scaled = {"scales": {"n": [depth, width, 1024]}, "reg_max": bins}
        layout = deepcopy(layout) or ultralytics.nn.tasks.yaml_model_load("yolo11n.yaml") | scaled
        self.detector = ultralytics.nn.tasks.DetectionModel(layout, ch=1, nc=classes, verbose=False)
        self.detector.args = ultralytics.cfg.get_cfg()  # the gains of the three losses
        self.detector.to(memory_format=torch.channels_last)  # the faster layout on a CPU

    def forward(self, images: Tensor) -> Tensor:
        return self.boxes(images)

    def loss(self, images: Tensor, image_indices: Tensor, classes: Tensor, boxes: Tensor) -> Tensor:
        """Box + class + distribution focal loss. `boxes` are centre x, y, width, height as fractions."""
        batch = {"img": images, "batch_idx": image_indices, "cls": classes[:, None], "bboxes": boxes}
        return self.mean_loss(batch)


@cache
def import_ultralytics() -> ModuleType:
    """Import it with no network and no files in the user's home, and undo what it changes in the process."""
    settings_folder = cache_root() / "ultralytics"
    settings_folder.mkdir(parents=True, exist_ok=True)
    private = {
        "YOLO_OFFLINE": "true",
        "YOLO_AUTOINSTALL": "false",
        "YOLO_VERBOSE": "false",
        "YOLO_CONFIG_DIR": str(settings_folder),
    }
    with (
        patch.dict(os.environ, private),
        patch.object(torch, "save", torch.save),
        patch.dict(vars(torch._tensor_str.PRINT_OPTS)),
        patch.object(Image, "open", Image.open),
        np.printoptions(),
        warnings.catch_warnings(),
    ):
        import ultralytics.cfg
        import ultralytics.nn.tasks
    return ultralytics
