"""Vital signs from microphones and wearables."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from zoo.extras import needing
from zoo.moved import keep_old_paths

if TYPE_CHECKING:
    from pathlib import Path

    from zoo.api import build, train
    from zoo.runtime.predictor import Predictor

__all__ = ["build", "load", "train"]
__version__ = "0.1.0"

# ONNX Runtime reports to its vendor and writes a device identifier, unless this is set before its import.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
keep_old_paths()


def load(model: str | Path) -> Predictor:
    """Open a pretrained model by name, a bundle, or a run that has been exported. Needs no torch."""
    from zoo.runtime.bundle import load_bundle  # here, so that `zoo --help` does not wait for NumPy

    return load_bundle(model)


def __getattr__(name: str) -> Any:
    """`build` and `train` bring torch, which a device does not have."""
    if name not in ("build", "train"):
        raise AttributeError(f"module 'zoo' has no attribute {name!r}")
    with needing(f"zoo.{name}", training=True):
        from zoo import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
