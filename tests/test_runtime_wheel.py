"""`vitalzoo-runtime`, in a venv that has its own dependencies and no others."""

import shutil
import subprocess
import tomllib
import zipfile

import pytest
import soundfile
from packaging.requirements import Requirement

from tests.bundles import breaths
from tests.support import ROOT
from tests.wheels import build_wheel, installed, link_packages, run
from zoo import pretrained
from zoo.cli.main import TRAINING_SIDE
from zoo.runtime.bundle import Bundle

FULL, LIGHT = (
    tomllib.loads((ROOT / folder / "pyproject.toml").read_text())["project"]
    for folder in ("", "export/runtime")
)
AUDIO_MODELS = [name for name in pretrained.names() if Bundle.open(name).spec.channels == ["audio"]]


@pytest.fixture(scope="module")
def light_wheel(tmp_path_factory):
    return build_wheel(tmp_path_factory.mktemp("wheel"), "export/runtime")


@pytest.fixture(scope="module")
def python(light_wheel, tmp_path_factory):
    python, site = installed(light_wheel, tmp_path_factory.mktemp("light") / "venv")
    link_packages(LIGHT["dependencies"], site)
    return python


def refusal(*command, cwd):
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, env={})
    assert done.returncode
    return done.stderr


def test_it_is_the_same_package_with_fewer_dependencies(light_wheel, wheel):
    light, full = (
        {name for name in zipfile.ZipFile(each).namelist() if ".dist-info/" not in name}
        for each in (light_wheel, wheel)
    )
    assert light == {name for name in full if not name.endswith((".safetensors", "pipeline.onnx"))}
    extras = [line for lines in LIGHT["optional-dependencies"].values() for line in lines]
    wanted = {line for line in LIGHT["dependencies"] + extras if Requirement(line).name != LIGHT["name"]}
    assert wanted <= {*FULL["dependencies"], *FULL["optional-dependencies"]["hub"]}
    assert light_wheel.name.split("-")[1] == FULL["version"]
    assert (ROOT / "export/runtime/LICENSE").read_text() == (ROOT / "LICENSE").read_text()


def test_the_audio_models_predict_report_and_count(python, tmp_path):
    (pen := tmp_path / "barn" / "pen").mkdir(parents=True)
    soundfile.write(pen / "20240301_120000.mp3", breaths(40, 16_000), 16_000)
    script = "import sys, zoo.cli.main as cli; sys.exit(any(cli.main(line.split()) for line in sys.argv[1:]))"
    commands = [f"predict {model} barn --report --out {model}" for model in AUDIO_MODELS]
    run(python, "-c", script, *commands, "inspect barn", "herd cough", "list", cwd=tmp_path)
    assert len(list(tmp_path.glob("*/pen/*.html"))) == len(AUDIO_MODELS) >= 3
    assert "pip install matplotlib" in (tmp_path / "herd/herd.html").read_text()
    assert b"--model" in run(python.with_name("zoo"), "label", "--help", cwd=tmp_path)


def test_what_needs_more_names_what_to_install(python, tmp_path):
    zoo = python.with_name("zoo")
    shutil.copy(ROOT / "tests/compatibility/format_1/data/p01/take.flac", tmp_path)
    for command in TRAINING_SIDE:
        assert refusal(zoo, command, "run=x", cwd=tmp_path).startswith(f"error: zoo {command} needs the full")
    assert refusal(zoo, "predict", "rate-ppg-ecg", ".", cwd=tmp_path).endswith("pip install scipy sleepecg\n")
    for code, remedy in {
        "zoo.load('cough').predict('take.flac').plot()": "pip install matplotlib",
        "zoo.train('breath_tcn')": "zoo.train needs the full vitalzoo",
    }.items():
        assert remedy in refusal(python, "-c", f"import zoo; {code}", cwd=tmp_path).splitlines()[-1]
