"""Vital signs and behaviour from microphones and wearables.

The names in `__all__` are the public Python API. Each is imported when it is first used, because a device
has no torch and `zoo --help` should not wait for NumPy.
"""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from zoo.extras import needing
from zoo.moved import keep_old_paths

if TYPE_CHECKING:
    from pathlib import Path

    from zoo.api import build, train
    from zoo.data.module import ZooData
    from zoo.data.recordings import Recording, find_recordings
    from zoo.data.splits import Splitter
    from zoo.errors import DataWarning, UserError
    from zoo.io.audio.files import read_audio
    from zoo.io.channels import Channel, Reading
    from zoo.io.labels.files import Label, read_labels
    from zoo.io.sensors.files import read_signals
    from zoo.models.base import Model, Workspace
    from zoo.models.network import Network
    from zoo.plugins.declaration import CardText, Metric, TaskPlugin
    from zoo.report.page import Section
    from zoo.runs.single.results import Outcome
    from zoo.runtime.pipeline import Pipeline
    from zoo.runtime.prediction import Prediction
    from zoo.runtime.predictor import Predictor, Stream
    from zoo.runtime.spec import Graph, Spec
    from zoo.runtime.windows import Framing, Rows, WindowDecoder
    from zoo.scoring.cost import SignalCost
    from zoo.tasks.base import Assessment, Calibration, Task

__version__ = "0.1.0"
__all__ = [  # noqa: RUF022 (grouped by use)
    # Load and predict
    "load", "Predictor", "Stream", "Prediction", "Spec", "Graph", "UserError", "DataWarning",
    # Read files
    "read_audio", "read_signals", "read_labels", "Channel", "Label", "Reading",
    # Build and train
    "build", "train", "Outcome",
    # Write a model or a DataModule
    "Network", "Model", "Workspace", "SignalCost", "ZooData", "Recording", "find_recordings", "Splitter",
    # Write a task
    "TaskPlugin", "Metric", "CardText", "Task", "Calibration", "Assessment", "Section",
    "Pipeline", "WindowDecoder", "Framing", "Rows",
]  # fmt: skip
_MODULES = {
    "zoo.api": "build train",
    "zoo.data.module": "ZooData",
    "zoo.data.recordings": "Recording find_recordings",
    "zoo.data.splits": "Splitter",
    "zoo.errors": "DataWarning UserError",
    "zoo.io.audio.files": "read_audio",
    "zoo.io.channels": "Channel Reading",
    "zoo.io.labels.files": "Label read_labels",
    "zoo.io.sensors.files": "read_signals",
    "zoo.models.base": "Model Workspace",
    "zoo.models.network": "Network",
    "zoo.plugins.declaration": "CardText Metric TaskPlugin",
    "zoo.report.page": "Section",
    "zoo.runs.single.results": "Outcome",
    "zoo.runtime.pipeline": "Pipeline",
    "zoo.runtime.prediction": "Prediction",
    "zoo.runtime.predictor": "Predictor Stream",
    "zoo.runtime.spec": "Graph Spec",
    "zoo.runtime.windows": "Framing Rows WindowDecoder",
    "zoo.scoring.cost": "SignalCost",
    "zoo.tasks.base": "Assessment Calibration Task",
}

# ONNX Runtime reports to its vendor and writes a device identifier, unless this is set before its import.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
keep_old_paths()


def load(model: str | Path) -> Predictor:
    """Open a model for prediction. This needs no torch.

    Args:
        model: The name of a pretrained model, the folder of a bundle, or that of a run that was exported.
            Also a zip file of either, `wandb://entity/project/name:alias` or `hf://owner/repo`.
    """
    from zoo.runtime.bundle import load_bundle

    return load_bundle(model)


def __getattr__(name: str) -> Any:
    module = next((module for module, names in _MODULES.items() if name in names.split()), None)
    if module is None:
        raise AttributeError(f"module 'zoo' has no attribute {name!r}")
    with needing(f"zoo.{name}", training=not module.startswith(("zoo.io.", "zoo.runtime."))):
        return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
