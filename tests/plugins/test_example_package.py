"""The package in examples/ brings a task of its own, and goes the whole way with it."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.support import ROOT, read_json, refusal

COMMANDS = """
from zoo.cli.main import main
for line in (
    "train -m experiment=repetitions logger=csv trainer.max_epochs=1,20 out=grid",
    "compare grid",
    "export run=grid/trainer.max_epochs-20 out=bundle",
    "export run=bundle out=again",
):
    assert main(line.split()) == 0, line
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plugin")


@pytest.fixture(scope="module")
def python(folder):
    """Runs a script with the package installed, and has trained and exported its model."""
    source = shutil.copytree(ROOT / "examples/repetitions", folder / "source")
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, "-t", folder / "site", source], check=True
    )

    def run(script):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        return subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=environment, text=True)

    run(COMMANDS)
    return run


def test_its_own_metric_ranks_the_grid(python, folder):
    board = pd.read_csv(folder / "grid/leaderboard.csv")
    assert board["trainer.max_epochs"].tolist() == [20, 1]
    assert board.test[0] > board.baseline[0]


def test_its_bundle_predicts_without_torch(python, folder):
    python("from repetitions.training import *; Path('sets').mkdir(); SimulatedSets(1).write(Path('sets'))")
    script = "import sys; from zoo.cli.main import main; main('predict again sets --out out'.split())"
    assert python(f"{script}; print('torch' in sys.modules)").endswith("False\n")
    sets = pd.read_csv(folder / "sets/recordings.csv")
    found = [pd.read_csv(folder / f"out/{name[:-4]}.count.csv").repetitions[0] for name in sets.file]
    assert abs(sets.repetitions - found).mean() < 1


def test_its_bundle_names_the_package_and_no_code(python, folder, capsys):
    assert read_json(folder / "bundle/bundle.json")["package"] == "vitalzoo-repetitions"
    assert "vitalzoo-repetitions\n" in (folder / "bundle/requirements.txt").read_text()
    assert "the number of repetitions in a set" in (folder / "bundle/MODEL_CARD.md").read_text()
    message = refusal(capsys, "predict", folder / "bundle", folder / "grid", "--out", folder / "none")
    assert "the package 'vitalzoo-repetitions', which is not installed" in message


def test_its_predictor_states_a_pipeline_that_export_checks(python, folder):
    entry = read_json(folder / "bundle/bundle.json")["pipeline"]
    assert entry["outputs"] == {"count": ["time_s", "repetitions"]}
    assert entry["parity"]["rows"] == entry["parity"]["inputs"] > entry["parity"]["recordings"] > 0
