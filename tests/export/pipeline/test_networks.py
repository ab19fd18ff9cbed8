"""Pipelines around untrained networks. Without thresholds, they have many rows to compare."""

from dataclasses import replace

import numpy as np
import onnx
import pytest
import torch
from hydra import compose, initialize_config_module

from zoo.data.simulators.breathing import BreathingSimulator
from zoo.export.graphs import write_onnx
from zoo.export.parity import same_rows
from zoo.export.pipeline.build import build_pipeline
from zoo.export.pipeline.check import Pipeline, predicted
from zoo.export.steps import write_step
from zoo.runs.build import build_model
from zoo.runtime.bundle import graph_in
from zoo.runtime.spec import Spec


@pytest.mark.parametrize("experiment", ["breath_live", "breath_yolo_field"])
def test_long_and_short_audio_and_clip_borders(experiment, tmp_path):
    with initialize_config_module("zoo.conf", version_base="1.3"):
        config = compose("train", [f"experiment={experiment}"])
    torch.manual_seed(0)
    rate, classes = config.data.sample_rate, ["inhale", "exhale"]
    network = build_model(config, Spec("events", rate, ["audio"], classes, parameters={"periodic": True}))
    spec, clip = network.spec, network.spec.parameters["clip"]
    audio = BreathingSimulator(duration_s=70, sample_rate=rate).breathe(20, 0, np.random.default_rng(0))[0]
    example = audio[None, : sum(clip.values())]
    if "state_size" in spec.parameters:  # one class that follows the sound, and one that never ends
        for weights in network.parameters():
            weights.data += 0.03 * torch.randn_like(weights)
        network.head.bias.data[2] = 50
    write_onnx(network, example, tmp_path / "model.onnx")
    if "state_size" in spec.parameters:
        write_step(network, tmp_path / "step.onnx")
        rules = spec.parameters["rules"] | {
            "active_above": float(network.graph()(audio[None])[..., 0, 0].mean())
        }
        spec = replace(spec, parameters=spec.parameters | {"rules": rules})
    onnx.save(build_pipeline(spec, onnx.load(tmp_path / "model.onnx")), tmp_path / "pipeline.onnx")

    pipeline, graph = Pipeline(tmp_path / "pipeline.onnx"), graph_in(tmp_path)
    border = clip["core"] * -(-4 * rate // clip["core"])
    for samples in (1, border, border + 1, len(audio)):
        assert same_rows(actual := pipeline(audio[:samples]), predicted(spec, audio[:samples], graph)), (
            samples
        )
    assert len(actual.to_dataframe()) >= 10
