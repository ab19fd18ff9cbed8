import numpy as np
import onnx
import onnxruntime
import pytest
import torch
from torch import nn

from tests.bundles import SMALL_TCN, exported
from tests.support import ROOT, read_json, zoo
from zoo import load
from zoo.export.graphs import fixed_onnx
from zoo.export.int8_layers import Operation, int8_operations
from zoo.export.program import FixedShape
from zoo.models.network import Network
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.spec import Spec


class Smoother(Network):
    def __init__(self):
        super().__init__(Spec("plug-in", 10))
        self.layer = nn.Conv2d(2, 2, 3).to(memory_format=torch.channels_last)
        self.register_buffer("gain", torch.tensor([2.0, 3.0]), persistent=False)

    def forward(self, window):
        return self.layer((window.relu() + 1e-12).log() / 30) * self.gain.exp()[:, None, None]

    def loss(self, batch):
        raise NotImplementedError


def test_a_fixed_shape_leaves_the_network_as_it_was():
    network = Smoother()
    fixed = FixedShape(network, [2, 5, 6])
    assert fixed.shapes() == {"inputs": {"input": [1, 2, 5, 6]}, "outputs": {"output": [1, 2, 3, 4]}}
    assert all(each.is_contiguous() for each in fixed.module.parameters())
    assert not network.layer.weight.is_contiguous()
    assert "gain" not in network.state_dict()


def test_the_onnx_graph_for_a_code_generator_has_fixed_sizes_and_folded_constants():
    network, batch = Smoother(), np.random.default_rng(0).normal(size=(3, 2, 5, 6)).astype("f4")
    model = fixed_onnx(fixed := FixedShape(network, [2, 5, 6]))
    assert [node.op_type for node in model.graph.node] == ["Relu", "Add", "Log", "Div", "Conv", "Mul"]
    session = onnxruntime.InferenceSession(model.SerializeToString())
    graph = fixed.graph(lambda window: session.run(["output"], {"input": window}))
    np.testing.assert_allclose(graph(batch), network.graph()(batch), atol=1e-4)


def test_model_onnx_and_pt2_come_from_the_program_with_any_length(fast_run, tmp_path):
    run = fast_run(*SMALL_TCN)
    options = ["formats=pt2", "onnx_exporter=program", "quantize=int8", "max_loss=inf", "torchscript=false"]
    assert zoo("export", f"run='{run}'", f"out='{tmp_path}'", *options) == 0
    manifest = read_json(tmp_path / "bundle.json")
    assert manifest["shapes"]["model.pt2"] == {
        "inputs": {"input": ["batch", "length"]},
        "outputs": {"output": ["batch", "steps", 2, 2]},
    }
    assert set(manifest["parity"]) == {"model.onnx", "model.pt2"}
    assert manifest["pipeline"]["parity"]["rows"] > 0
    audio = np.random.default_rng(0).normal(0, 0.1, (5, 8123)).astype("f4")
    expected = TrainedRun.open(run).model.graph()(audio)
    program = torch.export.load(tmp_path / "model.pt2").module()
    np.testing.assert_allclose(program(torch.tensor(audio)).detach(), expected, atol=1e-5)
    assert 0 < np.abs(load(tmp_path).graph(audio) - load(exported(run)).graph(audio)).max() < 0.1
    graph = onnx.load(tmp_path / "model.onnx").graph
    int8 = {node.output[0] for node in graph.node if node.op_type == "DequantizeLinear"}
    layers = [node for node in graph.node if node.op_type == "Conv"]
    assert {(node.name.split("/")[1], node.input[1] in int8) for node in layers} == {
        ("frontend", False),
        ("encoder", True),
    }
    for path in tmp_path.iterdir():
        assert not any(secret.encode() in path.read_bytes() for secret in (str(ROOT), "site-packages")), path


@pytest.mark.parametrize(
    ("kinds", "expected"),
    [
        ("link layer link layer link layer link", [1, 2, 3, 4]),
        ("layer other link layer layer", [0, 3]),
        ("other layer", []),
    ],
)
def test_int8_runs_from_the_first_layer_up_to_the_last(kinds, expected):
    chain = [
        Operation(str(at), kind, [at], [at + 1], kind == "layer", kind == "link")
        for at, kind in enumerate(kinds.split())
    ]
    assert [int(each.name) for each in int8_operations(chain)] == expected
