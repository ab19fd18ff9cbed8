"""The zoo's models as the benchmarks build them, and the published pipeline that they are held against."""

from typing import Any

import torch
from hydra import compose, initialize_config_module
from omegaconf import DictConfig

from zoo.runs.build import build_model, build_split_data

SIMULATED = "data.simulator.subjects=5"


def untrained(experiment: str, *overrides: str) -> tuple[Any, Any, DictConfig]:
    """A model, its data and their config."""
    with initialize_config_module("zoo.conf", version_base="1.3"):
        config = compose("train", [f"experiment={experiment}", *overrides])
    torch.manual_seed(config.seed)
    data = build_split_data(config)
    return build_model(config, data.spec()), data, config


def as_published(model: Any) -> Any:
    """nnAudio's convolution in place of the FFT, and torch's default memory layout."""
    power = model.frontend._power
    model.frontend._power = lambda audio, learned: power(audio, True)
    return model.to(memory_format=torch.contiguous_format)
