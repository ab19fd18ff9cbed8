"""A bundle away from the training stack: in a venv without torch, and in C++."""

import io
import shutil
import sys
from importlib.metadata import distribution

import numpy as np
import pandas as pd
import pytest
from packaging.requirements import Requirement

import zoo
from tests.bundles import SMALL_TCN, exported
from tests.support import ROOT
from tests.wheels import installed, run
from zoo.cli.main import main
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.io.audio.files import read_audio
from zoo.runs.single.trained import TrainedRun

API = """
import importlib.util, sys, zoo
assert not any(map(importlib.util.find_spec, ["torch", "lightning", "hydra", "matplotlib", "onnx"]))
assert zoo.__file__.startswith(sys.prefix)
model = zoo.load(sys.argv[1])
model.stream(sample_rate=8000).flush()
print(model.predict(sys.argv[2]).to_dataframe().to_csv(index=False))
"""


def link_packages(lines, site):
    """What `pip install -r` would add, linked from this environment since tests use no network."""
    for requirement in (Requirement(line) for line in lines if not line.startswith("#")):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        installed = distribution(requirement.name)
        assert requirement.specifier.contains(installed.version, prereleases=True)
        tops = {file.parts[0] for file in installed.files} - {"..", "__pycache__"}
        if missing := [top for top in tops if not (site / top).exists()]:
            for top in missing:
                (site / top).symlink_to(installed.locate_file(top))
            link_packages(installed.requires or (), site)


@pytest.mark.parametrize(
    "experiment", [SMALL_TCN, ("lactate_tree",), ("rate_clie",)], ids=lambda each: each[0]
)
def test_the_wheel_and_a_bundles_requirements_are_all_that_a_device_needs(
    experiment, fast_run, wheel, tmp_path
):
    bundle, recording = (
        exported(fast_run(*experiment)),
        TrainedRun.open(fast_run(*experiment)).own_data().split.test[0],
    )
    python, site = installed(wheel, tmp_path / "venv")
    link_packages((bundle / "requirements.txt").read_text().splitlines(), site)

    run(python.with_name("zoo"), "predict", bundle, recording.path, cwd=tmp_path)
    from_python = io.BytesIO(run(python, "-c", API, bundle, recording.path, cwd=tmp_path))
    name, expected = next(iter(zoo.load(bundle).predict(recording.path).tables.items()))
    assert len(expected)
    for table in (from_python, next(tmp_path.glob(f"predictions/*.{name}.csv"))):
        pd.testing.assert_frame_equal(pd.read_csv(table), expected, check_dtype=False)


@pytest.fixture(scope="module")
def cpp_example(tmp_path_factory):
    if not (shutil.which("c++") and shutil.which("make")):
        pytest.skip("needs make and a C++ compiler")
    example = shutil.copytree(ROOT / "export/examples/cpp", tmp_path_factory.mktemp("cpp") / "cpp")
    run("make", "-C", example, f"PYTHON={sys.executable}")
    return example / "events"


def assert_same_events(program, bundle, audio):
    model = zoo.load(bundle)
    printed = run(program, bundle / "model.torchscript", input=audio.tobytes())
    found = pd.read_csv(io.BytesIO(printed)).sort_values(["start_s", "end_s", "label"], ignore_index=True)
    assert len(found) >= 3
    pd.testing.assert_frame_equal(
        found, model.predict(audio, model.spec.sample_rate).to_dataframe(), atol=1e-4
    )


def test_the_cpp_example_finds_the_events_that_python_does(cpp_example, fast_run):
    trained = TrainedRun.open(fast_run(*SMALL_TCN))
    audio = read_audio(trained.own_data().split.test[0].path, trained.spec.sample_rate)[:-1234]
    assert_same_events(cpp_example, exported(fast_run(*SMALL_TCN)), audio)


def test_the_cpp_example_decodes_the_pretrained_tcn_alike(cpp_example, tmp_path):
    assert main(["export", "run=breath-tcn", f"out='{tmp_path}/bundle'"]) == 0
    audio = BreathingSimulator(duration_s=50, sample_rate=16_000).breathe(15, 0, np.random.default_rng(0))[0]
    audio[20 * 16_000 : 33 * 16_000] = audio[38 * 16_000 :] = 0  # leaves a breath with little company
    assert_same_events(cpp_example, tmp_path / "bundle", audio.astype(np.float32))
