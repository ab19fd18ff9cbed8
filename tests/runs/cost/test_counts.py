"""The counts against torch's own counter, against measured memory, and against what is known by hand."""

import numpy as np
import pytest
import torch
from skl2onnx import to_onnx
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor
from torch import nn
from torch.profiler import profile
from torch.utils.flop_counter import FlopCounterMode

from zoo.nets.cnn import ConvEncoder
from zoo.nets.frontend import MelFrontend
from zoo.nets.lstm import LSTM, ReluLSTM
from zoo.nets.tcn import TCN
from zoo.runs.cost.networks import trace_network
from zoo.runs.cost.onnx_graphs import trace_onnx

SEQUENCE = torch.ones(1, 40, 6)


def traced(network, example=SEQUENCE):
    return trace_network(network, network, example)


@pytest.mark.parametrize(
    "network",
    [
        TCN(6, 16, 3),
        ConvEncoder(6, 8, 3, stride=2),
        LSTM(6, 8, 2, bidirectional=True),
        ReluLSTM(6, 8, 1),
        nn.GRU(6, 8, 2, batch_first=True),
        nn.TransformerEncoderLayer(6, 2, 16, batch_first=True),
    ],
    ids=lambda network: type(network).__name__,
)
def test_multiply_adds_are_half_of_torchs_flops(network, monkeypatch):
    ours = traced(network)
    # Torch's counter sees into an LSTM or an attention only where no fused kernel runs it.
    monkeypatch.setattr(torch.backends.mkldnn, "enabled", False)
    with torch.nn.attention.sdpa_kernel(torch.nn.attention.SDPBackend.MATH):
        with FlopCounterMode(display=False) as counter:
            network(SEQUENCE)
        assert traced(network).macs == ours.macs
    assert ours.macs == counter.get_total_flops() / 2 > 0
    assert ours.parameters == sum(each.numel() for each in network.parameters())


def test_the_front_end_counts_with_its_fft_and_its_mel_bank():
    trace = traced(MelFrontend(16_000, bands=40), torch.ones(1, 16_000))
    assert trace.macs == 50 * (512 * 9 + 40 * 257)
    assert trace.parameters == 0
    assert trace.weight_bytes == pytest.approx(4 * (512 + 40 * 257), abs=16)


def measured_peak_bytes(network, example):
    """What torch's allocator had handed out at most, with the input."""
    with torch.no_grad(), profile(profile_memory=True) as profiler:
        network.eval()(example.clone())
    changes = [each for each in profiler.profiler.kineto_results.events() if each.name() == "[memory]"]
    return np.cumsum([each.nbytes() for each in sorted(changes, key=lambda each: each.start_ns())]).max()


def test_working_memory_is_that_which_torch_allocates():
    layers = nn.Sequential(nn.Linear(6, 300), nn.Tanh(), nn.Linear(300, 20), nn.Tanh(), nn.Linear(20, 1))
    peak = traced(layers).peak_bytes
    assert peak == 2 * 4 * 40 * 300
    assert measured_peak_bytes(layers, SEQUENCE) == peak + SEQUENCE.nbytes  # Python holds on to the input


@pytest.mark.parametrize("network", [TCN(6, 32, 4), ConvEncoder(6, 32, 3)], ids=["tcn", "cnn"])
def test_torch_needs_a_little_more_memory_for_its_kernels(network):
    example = torch.ones(1, 4000, 6)
    assert 1 <= measured_peak_bytes(network, example) / traced(network, example).peak_bytes < 2


def test_counting_leaves_the_network_and_the_seed_alone():
    network = TCN(6, 8, 2)
    network.stem.eval()
    before = {name: value.clone() for name, value in network.state_dict().items()}, torch.get_rng_state()
    traced(network)
    torch.testing.assert_close((dict(network.state_dict()), torch.get_rng_state()), before, rtol=0, atol=0)
    assert (network.training, network.stem.training) == (True, False)
    network(SEQUENCE).sum().backward()


def traced_estimator(estimator, targets, tmp_path, **options):
    features = np.random.default_rng(0).normal(size=(len(targets), 5)).astype(np.float32)
    model = to_onnx(estimator.fit(features, targets), features[:1], options=options or None)
    (tmp_path / "model.onnx").write_bytes(model.SerializeToString())
    return trace_onnx(tmp_path / "model.onnx", features[:1])


@pytest.mark.parametrize("classes", [0, 3])
def test_a_forest_costs_its_nodes_and_its_longest_paths(classes, tmp_path):
    forest = (RandomForestClassifier if classes else RandomForestRegressor)(7, random_state=0)
    options = {"zipmap": False} if classes else {}
    trace = traced_estimator(forest, np.arange(60) % (classes or 60), tmp_path, **options)
    trees = [each.tree_ for each in forest.estimators_]
    splits, leaves = sum(t.node_count - t.n_leaves for t in trees), sum(t.n_leaves for t in trees)
    assert trace.macs == sum(tree.max_depth for tree in trees)
    assert trace.parameters == splits + leaves * (classes or 1)
    assert trace.weight_bytes == 12 * splits + 4 * leaves * (classes or 1)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_other_estimators_cost_their_weights(tmp_path):
    linear = traced_estimator(Ridge(), np.arange(20.0), tmp_path)
    assert (linear.parameters, linear.macs, linear.peak_bytes) == (6, 5, 24)
    dense = traced_estimator(MLPRegressor(hidden_layer_sizes=(8,), max_iter=1), np.arange(20.0), tmp_path)
    assert (dense.parameters, dense.macs) == (5 * 8 + 8 + 8 + 1, 5 * 8 + 8)
