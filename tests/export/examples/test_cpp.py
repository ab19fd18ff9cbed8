"""The C++ example, built against the ONNX Runtime in $ONNXRUNTIME."""

import io
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from tests.bundles import exported
from tests.support import ROOT
from tests.wheels import run
from zoo import load, pretrained
from zoo.data.simulators.breathing import BreathingSimulator


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    if not (shutil.which("c++") and shutil.which("make")):
        pytest.skip("needs make and a C++ compiler")
    if not os.environ.get("ONNXRUNTIME"):
        pytest.skip("needs ONNX Runtime's C++ library: set ONNXRUNTIME to a folder with onnxruntime-cpp")
    example = shutil.copytree(ROOT / "export/examples/cpp", tmp_path_factory.mktemp("cpp") / "cpp")
    run("make", "--always-make", "-C", example)
    return example / "events"


def assert_prints(expected, program, bundle, samples, *output):
    printed = run(program, bundle / "pipeline.onnx", *output, input=samples.astype(np.float32).tobytes())
    assert len(expected) >= 3
    found = pd.read_csv(io.BytesIO(printed)).astype(expected.dtypes)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("name", ["breath", "breath-tcn"])
def test_it_prints_the_events_and_rates_that_python_finds(program, name):
    audio = BreathingSimulator(duration_s=50).breathe(15, 0, np.random.default_rng(0))[0]
    audio[20 * 16_000 : 33 * 16_000] = audio[38 * 16_000 :] = 0  # leaves a breath with little company
    tables = load(name).predict(audio, 16_000).tables
    assert_prints(tables["events"], program, pretrained.ROOT / name, audio)
    assert_prints(tables["rate"], program, pretrained.ROOT / name, audio, "rates")


def test_it_takes_sensor_channels_interleaved(program, fast_run):
    bundle = exported(fast_run("effort_bilstm"))
    signals = np.random.default_rng(0).normal(0, [0.2, 1, 3], (1000, 3)).astype(np.float32)
    signals[500:550, 1] = np.nan
    assert_prints(load(bundle).predict(signals, 50).to_dataframe(), program, bundle, signals)


@pytest.mark.parametrize(
    ("arguments", "given", "message"),
    [
        (["model.onnx"], b"", "Give a pipeline.onnx"),
        (["pipeline.onnx", "rates"], b"", "no rates"),
        (["pipeline.onnx"], b"RIFF" + bytes(40), "raw float32"),
    ],
)
def test_a_mistake_gets_a_message(program, arguments, given, message):
    done = subprocess.run(
        [program, *arguments], input=given, capture_output=True, cwd=pretrained.ROOT / "cough"
    )
    assert (done.returncode, done.stdout) == (2, b"")
    assert message in done.stderr.decode()
