"""A bundle away from the training stack: in a venv without torch, and in C++."""

import io
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement

import zoo
from tests.bundles import SMALL_TCN, exported
from tests.support import ROOT
from zoo.io.audio import read_audio
from zoo.runs.trained import TrainedRun

API = """
import importlib.util, sys, zoo
assert not any(map(importlib.util.find_spec, ["torch", "lightning", "hydra", "matplotlib", "onnx"]))
assert zoo.__file__.startswith(sys.prefix)
model = zoo.load(sys.argv[1])
model.stream(sample_rate=8000).flush()
print(model.predict(sys.argv[2]).to_dataframe().to_csv(index=False))
"""


def run(*command, **options):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, env=environment, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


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


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    for name in ("zoo", "conf", "export"):  # from a copy, as building leaves files behind
        shutil.copytree(ROOT / name, folder / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "source")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "wheel", "--no-deps", "--no-index", "--no-build-isolation", "-w", folder, folder / "source")
    return next(folder.glob("*.whl"))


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
    venv.create(tmp_path / "venv", symlinks=True)
    python = tmp_path / "venv/bin/python"
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--python", python]
    run(*pip, "install", "--no-deps", "--no-index", "--no-compile", wheel)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path / "venv"}))
    link_packages((bundle / "requirements.txt").read_text().splitlines(), site)

    run(python.with_name("zoo"), "predict", bundle, recording.path, cwd=tmp_path)
    from_python = io.BytesIO(run(python, "-c", API, bundle, recording.path, cwd=tmp_path))
    name, expected = next(iter(zoo.load(bundle).predict(recording.path).tables.items()))
    assert len(expected)
    for table in (from_python, next(tmp_path.glob(f"predictions/*.{name}.csv"))):
        pd.testing.assert_frame_equal(pd.read_csv(table), expected, check_dtype=False)


@pytest.mark.skipif(
    not (shutil.which("c++") and shutil.which("make")), reason="needs make and a C++ compiler"
)
def test_the_cpp_example_finds_the_events_that_python_does(fast_run, tmp_path):
    example = shutil.copytree(ROOT / "export/examples/cpp", tmp_path / "cpp")
    run("make", "-C", example, f"PYTHON={sys.executable}")
    bundle = exported(fast_run(*SMALL_TCN))
    model = zoo.load(bundle)
    recording = TrainedRun.open(fast_run(*SMALL_TCN)).own_data().split.test[0]
    audio = read_audio(recording.path, model.spec.sample_rate)[:-1234]
    printed = run(example / "events", bundle / "model.torchscript", input=audio.tobytes())
    found = pd.read_csv(io.BytesIO(printed)).sort_values(["start_s", "end_s", "label"], ignore_index=True)
    assert len(found) >= 3
    pd.testing.assert_frame_equal(
        found, model.predict(audio, model.spec.sample_rate).to_dataframe(), atol=1e-4
    )
