# SPDX-License-Identifier: AGPL-3.0-only
"""A YOLO that starts from a `.pt` file of ultralytics."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from torch import nn

from zoo.nets.backbones.source import Description, Source, loading
from zoo.nets.classes import class_layers, with_known_classes
from zoo.nets.yolo import Yolo, import_ultralytics

LAYOUT_KEYS = ("nc", "backbone", "head", "scale", "scales", "depth_multiple", "width_multiple", "reg_max")
REMEDY = "Give the .pt file of a YOLO11 or YOLOv8 detector."


def pretrained_yolo(source: Source, classes: Sequence[str]) -> tuple[Yolo, Description]:
    """With the file's own layout. Its colours are merged, and only classes of the same name are kept."""
    with loading(source, REMEDY):
        if not isinstance(source, str):
            return Yolo(len(classes), layout=_checked(source["architecture"])), source
        trained = _read(Path(source).expanduser())
        layout = _checked(trained.yaml)
        yolo = Yolo(len(classes), layout=layout)
        _copy(trained, yolo.detector, classes)
    return yolo, Description(
        name="a YOLO checkpoint", licence="AGPL-3.0-only", architecture=layout, role="init"
    )


def _read(path: Path) -> Any:
    """Such a file is a pickle. Only torch's and ultralytics' own layers are built from it."""
    with TemporaryDirectory() as folder:
        # Under a name of our own, which ultralytics cannot take for one to download.
        copy = shutil.copyfile(path, Path(folder, "own.pt"))
        checkpoint, _ = import_ultralytics().nn.tasks.torch_safe_load(copy, safe_only=True)
    return (checkpoint.get("ema") or checkpoint["model"]).float()


def _checked(layout: dict[str, Any]) -> dict[str, Any]:
    """It may be anyone's, and ultralytics would run an `activation` as code, and fetch a `TorchVision`."""
    library = import_ultralytics().nn.modules
    names = [layer[2] for layer in layout["backbone"] + layout["head"]]
    for name in set(names) - {"nn.Upsample"}:
        kind = getattr(library, name, None)
        if name == "TorchVision" or not (isinstance(kind, type) and issubclass(kind, nn.Module)):
            raise ValueError(f"it has a layer {name}")
    if names[-1] != "Detect" or layout.get("end2end") or layout.get("activation"):
        raise ValueError("it is no plain detector")
    return json.loads(json.dumps({key: layout[key] for key in LAYOUT_KEYS if key in layout}))


def _copy(trained: Any, detector: Any, classes: Sequence[str]) -> None:
    weights, fresh = trained.state_dict(), detector.state_dict()
    first = next(iter(fresh))
    weights[first] = weights[first].sum(dim=1, keepdim=True)  # as if a grey image were given in each colour
    scoring = f"model.{len(detector.model) - 1}.cv3."  # whose width follows from the number of classes
    hidden, theirs = (class_layers(each)[0].in_channels for each in (detector, trained))
    if hidden != theirs:
        weights = {name: value for name, value in weights.items() if not name.startswith(scoring)}
        weights |= {name: value for name, value in fresh.items() if name.startswith(scoring)}
    else:
        known, last = list(trained.names.values()), class_layers(detector)
        for prefix, layer in detector.named_modules():
            for name in (f"{prefix}.weight", f"{prefix}.bias") if layer in last else ():
                weights[name] = with_known_classes(fresh[name], classes, weights[name], known)
    detector.load_state_dict(weights)
