"""LiteRT and ExecuTorch, in their real runtimes."""

import shutil
from importlib.util import find_spec

import numpy as np
import pytest
import torch
from torch import nn

from tests.bundles import SMALL_TCN, exported
from tests.support import read_json, refusal, zoo
from zoo import load
from zoo.errors import DataWarning
from zoo.export.formats import choice
from zoo.export.formats.choice import FORMATS, or_left_out
from zoo.export.formats.pt2 import Pt2
from zoo.export.parity import Comparison, probes
from zoo.models.network import Network
from zoo.nets.memory import Past, remembering
from zoo.runtime.spec import Spec

SMALL_RUNTIMES = [
    pytest.param(name, marks=pytest.mark.skipif(not find_spec(library), reason=f"needs the extra {name}"))
    for name, library in (("litert", "litert_torch"), ("executorch", "executorch"))
]
AUDIO = np.random.default_rng(0).normal(0, 0.1, (2, 640)).astype("f4")


class PlugIn(Network):
    """A live network of no task that the zoo knows, with channels-last layers that are all of one shape."""

    def __init__(self):
        parameters = {"hop": 32, "clip": {"before": 64, "core": 64, "after": 0}, "state_size": 64}
        super().__init__(Spec("plug-in", 100, parameters=parameters))
        torch.manual_seed(0)
        self.past = Past(2)
        self.layers = nn.Sequential(nn.Conv2d(32, 32, (1, 3)))
        self.layers.extend(nn.Conv2d(32, 32, (3, 1), padding=(1, 0)) for _ in range(5))
        self.layers.to(memory_format=torch.channels_last)
        self.register_buffer("gain", torch.tensor(50.0), persistent=False)
        self(torch.zeros(1, 64))

    def forward(self, audio):
        frames = audio.reshape(audio.shape[0], -1, 32).transpose(1, 2)[:, :, None]
        return self.layers(self.past(frames * self.gain))[:, :, 0].transpose(1, 2)

    def step(self, audio, state):
        with remembering(self, state) as next_state:
            frames = self(audio)
        return frames, torch.cat(next_state, 1)

    def loss(self, batch):
        raise NotImplementedError


class Exotic(PlugIn):
    def forward(self, audio):
        return super().forward(audio).lgamma().cummax(2).values


@pytest.mark.parametrize("name", SMALL_RUNTIMES)
def test_a_step_matches_the_whole_and_shrinks_in_int8(name, tmp_path):
    network = PlugIn()
    written = FORMATS[name](network, [640], tmp_path)
    written.write()
    assert written.shapes() == {
        "inputs": {"audio": [1, 64], "state": [1, 64]},
        "outputs": {"frames": [1, 2, 32], "next_state": [1, 64]},
    }
    Comparison(name, written.graph(), network.graph()).check_outputs(probes(AUDIO, [640], False))

    float_bytes, expected = written.path.stat().st_size, network.graph()(AUDIO)
    written.write_int8(written.fixed.calls(AUDIO))
    assert written.path.stat().st_size < 0.6 * float_bytes
    assert 1e-4 < np.abs(written.graph()(AUDIO) - expected).max() < 0.1 * expected.std()


@pytest.mark.parametrize("name", SMALL_RUNTIMES)
def test_the_operator_that_a_runtime_lacks_is_named(name, tmp_path):
    reasons = {}
    with pytest.warns(DataWarning, match=f"{name} is left out"), or_left_out(name, reasons):  # noqa: PT031
        written = FORMATS[name](Exotic(), [640], tmp_path)
        written.write()
        written.graph()
    assert reasons[name] in [f"It cannot take the operator aten.{each}." for each in ("lgamma", "cummax")]


def test_a_format_that_differs_from_the_model_stops_the_export(fast_run, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Pt2, "write", lambda self: self.path.touch())
    monkeypatch.setattr(Pt2, "graph", lambda self: lambda batch: self.network.graph()(batch) + 0.01)
    arguments = (f"run='{fast_run(*SMALL_TCN)}'", f"out='{tmp_path}/new'", "formats=pt2", "torchscript=false")
    assert "model.pt2 differs from the model" in refusal(capsys, "export", *arguments)
    assert not list(tmp_path.iterdir())


def test_a_missing_extra_is_named_before_any_work(monkeypatch, capsys):
    monkeypatch.setattr(choice, "find_spec", lambda name: None)
    assert "pip install '.[litert,c]'" in refusal(capsys, "export", "run=nowhere", "formats=[pt2,litert,c]")


def test_a_users_file_in_the_c_folder_is_never_replaced(fast_run, tmp_path, capsys):
    copy = shutil.copytree(exported(run := fast_run(*SMALL_TCN)), tmp_path / "copy")
    (copy / "c").mkdir()
    (copy / "c/board.c").write_text("mine")
    assert "holds c/board.c" in refusal(capsys, "export", f"run='{run}'", f"out='{copy}'")


def test_a_live_model_gets_an_int8_step(fast_run, tmp_path):
    run = fast_run("breath_live", "model.depth=2", "model.width=48", "data.simulator.duration_s=6")
    assert (
        zoo(
            "export",
            f"run='{run}'",
            f"out='{tmp_path}'",
            "quantize=int8",
            "max_loss=inf",
            "torchscript=false",
        )
        == 0
    )
    ((file, record),) = read_json(tmp_path / "bundle.json")["quantization"]["files"].items()
    assert file == "step.onnx"
    assert record["int8"]["size_bytes"] < 0.8 * record["float"]["size_bytes"]
    assert load(tmp_path).stream(16_000).feed(np.zeros(16_000)).tables
