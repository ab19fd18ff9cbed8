# SPDX-License-Identifier: AGPL-3.0-only
"""What a user would try without the zoo: spectrograms as images, and ultralytics' own trainer."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import torch
import yaml
from PIL import Image

from zoo.data.events.clips import TiledClips
from zoo.nets.yolo import import_ultralytics

EPOCHS = 100  # its default
# Mirrored, an exhale would run backwards. The rest keeps it offline, and from work that is no training.
SETTINGS = {"fliplr": 0.0, "rect": True, "device": "cpu", "workers": 0, "amp": False, "plots": False}
SETTINGS |= {"val": False, "save": False, "pretrained": False, "verbose": False}


def write_images(model: Any, data: Any, folder: Path) -> Path:
    """The training takes as `model` sees them, with the published quarter-cycle copies. Gives data.yaml."""
    clips = TiledClips(data.split.train, data.load, data.clip_length, cycle_shift=True)
    for part in ("images", "labels"):
        (folder / part).mkdir()
    for index in range(len(clips)):
        clip = clips[index]
        with torch.no_grad():
            image = model.images(torch.from_numpy(clip.audio)[None])[0, 0].clamp(0, 1).numpy()
        Image.fromarray((255 * image).round().astype(np.uint8)).save(folder / f"images/{index}.png")
        boxes = [
            (
                data.classes.index(e.label),
                e.middle_s / clip.duration_s,
                0.5,
                e.duration_s / clip.duration_s,
                1,
            )
            for e in clip.events
        ]
        np.savetxt(folder / f"labels/{index}.txt", boxes, "%g")
    settings = {"path": str(folder), "train": "images", "val": "images", "names": data.classes, "channels": 1}
    (path := folder / "data.yaml").write_text(yaml.safe_dump(settings))
    return path


def train_as_a_user_would(model: Any, data: Any, is_done: Callable[[Any], bool]) -> None:
    """After each epoch, `is_done` gets `model` with the rival's detector, to score by our decoding."""
    ultralytics = import_ultralytics()

    def after_epoch(trainer: Any) -> None:
        model.yolo.detector = deepcopy(trainer.ema.ema).eval()
        if is_done(model):
            raise StopIteration  # spares its closing validation

    with (
        tempfile.TemporaryDirectory() as name,
        patch.object(import_module("ultralytics.data.utils"), "check_font"),
        suppress(StopIteration),
    ):
        rival, width = ultralytics.YOLO("yolo11n.yaml"), data.clip_length // model.frontend.hop
        rival.add_callback("on_train_epoch_end", after_epoch)
        rival.train(
            data=str(write_images(model, data, Path(name))),
            imgsz=width,
            epochs=EPOCHS,
            project=name,
            **SETTINGS,
        )
