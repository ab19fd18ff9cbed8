import numpy as np
import pytest
import torch

import zoo
from zoo.errors import UserError
from zoo.export.steps import check_step, write_step
from zoo.runtime.bundle import OnnxGraph
from zoo.runtime.events.detectors import make_detector
from zoo.runtime.spec import SteppedGraph

RATE = 16_000
AUDIO = (np.random.default_rng(0).normal(size=20 * RATE) * np.sin(np.arange(20 * RATE) / 5000) ** 8).astype(
    "f4"
)


def built(*overrides):
    torch.manual_seed(0)
    return zoo.build("breath_live", "debug=fast", *overrides)[0]


@pytest.fixture(scope="module")
def network():
    network = built("model.rules.active_above=0.5", "model.rules.min_duration_s=0")
    with torch.no_grad():
        for _ in range(20):  # untrained normalisation would hide the input
            network(torch.tensor(AUDIO[None, : 4 * RATE]))
        network.head.bias -= network.eval().logits(torch.tensor(AUDIO[None])).mean(dim=(0, 1)).flatten()
    return network.eval()


@pytest.fixture(scope="module")
def step_file(network, tmp_path_factory):
    write_step(network, path := tmp_path_factory.mktemp("live") / "step.onnx")
    return path


def events_of(network, graph, chunk):
    detector = make_detector(network.spec, graph)
    fed = [event for start in range(0, len(AUDIO), chunk) for event in detector.feed(AUDIO[start:][:chunk])]
    return sorted(fed + detector.flush())


def test_a_frame_hears_after_s_ahead_and_the_stated_past_at_most(network):
    clip, audio = network.spec.parameters["clip"], torch.tensor(AUDIO[None], requires_grad=True)
    network.logits(audio)[0, 900:904].sum().backward()
    heard = audio.grad[0].nonzero()[:, 0] - 900 * 320
    assert clip["after"] < heard.max() < clip["after"] + 4 * 320
    assert -clip["before"] <= heard.min() < -clip["before"] / 2


def test_the_state_is_carried_so_that_each_sample_is_heard_once(network, step_file):
    lengths, step = [], OnnxGraph(step_file).step

    def counted(audio, state):
        lengths.append(audio.shape[1])
        return step(audio, state)

    events = events_of(network, SteppedGraph(None, counted), 1001)
    clip = network.spec.parameters["clip"]
    assert set(lengths) == {clip["core"]}
    assert sum(lengths) == clip["before"] + len(AUDIO) + clip["after"]
    assert len(events) > 5
    assert events == events_of(network, SteppedGraph(None, step), len(AUDIO))
    heard_again = events_of(network, network.graph(), 7 * RATE)
    assert [(e.start_s, e.end_s, e.label) for e in heard_again] == [
        (e.start_s, e.end_s, e.label) for e in events
    ]


def test_the_step_has_no_free_axis(network, step_file):
    inputs = {"audio": [1, 2560], "state": [1, network.spec.parameters["state_size"]]}
    assert {each.name: each.shape for each in OnnxGraph(step_file).session.get_inputs()} == inputs


def test_a_step_that_differs_from_the_network_is_not_exported(network, step_file):
    graph = network.graph()
    check_step(step_file, network.spec, graph, AUDIO[: 3 * RATE])
    with pytest.raises(UserError, match="differs from the model"):
        check_step(step_file, network.spec, lambda audio: graph(np.roll(audio, 320)), AUDIO[: 3 * RATE])


@pytest.mark.parametrize(
    "override",
    ["frontend.causal=false", "model.encoder.encoder.causal=false", "model.step_s=0.1", "model.after_s=0.3"],
)
def test_what_cannot_run_in_steps_is_refused(override):
    with pytest.raises(UserError, match="cannot run in steps"):
        built(override)
