"""The C of frame models against the runtime, on network outputs that no trained model would offer."""

from functools import cache

import numpy as np
import onnx
import pytest
from hypothesis import given, settings
from onnx import helper

from tests.export.c.support import Built
from tests.export.pipeline.support import network_of
from tests.export.pipeline.test_events import (
    CORE_FRAMES,
    FRAME_MODELS,
    HOP,
    RATE,
    lengths,
    random_frames,
    seeds,
    spec_of,
)
from zoo.errors import UserError
from zoo.export.c.write import write_c
from zoo.export.pipeline.tracing import Tensor, Tracer, op
from zoo.runtime.arrays import traced_by
from zoo.runtime.bundle import OnnxGraph
from zoo.runtime.spec import SteppedGraph

LATE = 3 * HOP  # of the live network, whose steps are two frames


def spelled_frames(clips):
    return clips.reshape(-1, HOP)[:, :4].reshape(1, -1, 2, 2)


def live_model(folder):
    """Its state is a delay line. Its steps are shorter than the samples that the DC offset holds back."""
    with traced_by(tracer := Tracer()):
        audio, state = Tensor("audio", np.float32), Tensor("state", np.float32)
        both = np.concatenate([state, audio], axis=1)
        outputs = {"frames": (spelled_frames(both[:, :-LATE]), None), "next_state": (both[:, -LATE:], None)}
    inputs = [audio.described([1, 2 * HOP]), state.described([1, LATE])]
    onnx.save(step := tracer.model("step", inputs, outputs, network_of(spelled_frames)), folder / "step.onnx")
    clip = {"before": 4 * HOP, "core": 2 * HOP, "after": LATE}
    spec = spec_of("frames", hop=HOP, **FRAME_MODELS["onsets"], clip=clip, state_size=LATE)
    return Built(folder, spec, step, SteppedGraph(spelled_frames, OnnxGraph(folder / "step.onnx").step))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    @cache
    def build(name):
        folder = tmp_path_factory.mktemp(name)
        if name == "live":
            return live_model(folder)
        return Built(folder, spec_of("frames", hop=HOP, **FRAME_MODELS[name]), network_of(spelled_frames))

    return build


@pytest.mark.parametrize("name", ["plain", "onsets", "live"])
def test_frames_decode_alike(built, name):
    @given(rng=seeds, samples=lengths)
    @settings(max_examples=25)
    def alike(rng, samples):
        model.agreed(random_frames(rng, 10 * CORE_FRAMES)[:samples])

    model = built(name)
    alike()
    assert len(model.agreed(random_frames(np.random.default_rng(0), 300 * CORE_FRAMES))) > 300


@pytest.mark.parametrize("name", ["plain", "live"])
@pytest.mark.parametrize("samples", [499, 500, 501, 20 * RATE])
def test_a_dc_offset_is_removed_alike(built, name, samples):
    """Left in, the offset would be an event without end."""
    audio = random_frames(np.random.default_rng(1), 20 * CORE_FRAMES)[:samples] + 0.8
    audio[7 * RATE :] -= 0.3
    events = built(name).agreed(audio)
    assert samples < RATE or len(events) > 10


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (spec_of("frames", hop=HOP, **FRAME_MODELS["turns"]), "model.alternate"),
        (spec_of("boxes", rules={"max_overlap": 0.3, "border_s": 0.1}), "Loop and Compress"),
    ],
)
def test_decoding_without_a_fixed_size_is_refused(spec, cause, tmp_path):
    with pytest.raises(UserError, match=cause):
        write_c(tmp_path, spec, network_of(spelled_frames), spelled_frames)
    assert not list(tmp_path.iterdir())


def test_an_operator_that_the_generator_lacks_is_named(tmp_path):
    network = network_of(lambda clips: spelled_frames(op("Relu", clips)))
    relu = network.graph.node[0]
    relu.CopyFrom(helper.make_node("Scaler", relu.input, relu.output, domain="ai.onnx.ml"))
    with pytest.raises(UserError, match="operator Scaler"):
        write_c(tmp_path, spec_of("frames", hop=HOP, **FRAME_MODELS["plain"]), network, spelled_frames)
