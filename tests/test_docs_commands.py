"""The commands and Python examples of the manual and of each --help, run in order on small data."""

import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest

from tests.runs.support import blank_figures  # noqa: F401
from tests.support import ROOT, zoo
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.main import COMMANDS
from zoo.data.simulators.barn import BarnSimulator
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.data.simulators.collar import CollarSimulator
from zoo.data.simulators.exercise_test import ExerciseTestSimulator
from zoo.io.audio.files import read_audio

# They share a folder, so a page may use the run of an earlier one.
PAGES = (
    "README",
    "your-data",
    "configuration",
    "python",
    "breath",
    "cough",
    "predict",
    "export",
    "grids",
    "data",
    "recorder",
    "extending",
    "pretrained",
    "lactate",
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The files that the examples name."""
    folder = tmp_path_factory.mktemp("manual")
    BreathingSimulator(subjects=5, takes=1, duration_s=12, rates_per_min=(20, 40)).write(folder / "DATA")
    for name in ("recordings", "my_recordings"):
        shutil.copytree(folder / "DATA", folder / name)
    (folder / "my_recordings/p01").mkdir()
    for name in ("take.wav", "my_recordings/p01/deep.wav"):
        shutil.copy(folder / "DATA/sim00/take0.wav", folder / name)
    BarnSimulator(subjects=5, takes=2, duration_s=12, bouts_per_min=60).write(folder / "barn")
    BarnSimulator(subjects=3, takes=1, duration_s=5, bouts_per_min=0, seed=1).write(folder / "sounds")
    (folder / "blood.csv").write_text("pen,date,neutrophils\npen00,2024-03-01,5200\n")
    CollarSimulator(subjects=5, duration_s=90).write(folder / "collars")
    CollarSimulator("values", subjects=5, duration_s=90).write(folder / "strides")
    ExerciseTestSimulator(subjects=5).write(folder / "horses")
    min((folder / "horses").glob("*/")).rename(folder / "horses" / "bella")
    pd.DataFrame(np.random.default_rng(0).normal(size=(50, 2)), columns=["gyro_x", "gyro_z"]).to_csv(
        folder / "imu.csv", index=False
    )
    return folder


@pytest.fixture(autouse=True)
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def text_of(page):
    return (ROOT / ("README.md" if page == "README" else f"docs/{page}.md")).read_text()


def commands_in(text):
    lines = re.findall(r"^ *(?:example: )?zoo (.+)", text.replace("\\\n", " "), re.MULTILINE)
    return [shlex.split(line.replace("$SLURM_ARRAY_TASK_ID", "0"), comments=True) for line in lines]


def run_briefly(command):
    """Two folds of a fast training. A published grid is only composed, and a server would not end."""
    if command[0] == "train":
        command = [re.sub(r"^fold=(0,1,.*|range.*)", "fold=0,1", word) for word in command]
        if any(word.startswith("grid=") for word in command):
            return HydraCommand.parse("train", command[1:]).first_config()
        command += [setting for setting in ("debug=fast", "logger=csv") if setting not in command]
    if "quantize=int8" in command:
        command = [*command, "max_loss=inf"]  # the score of a fast training is chance
    if command[0] not in ("record", "label"):
        assert zoo(*command) == 0, shlex.join(command)
    return None


def run_page(page, **names):
    commands = [command for command in commands_in(text_of(page)) if not command[-1].endswith("gru")]
    assert commands or page == "python"
    for command in commands:
        run_briefly(command)
    for example in re.findall(r"```python\n(?!# )(.*?)```", text_of(page), re.DOTALL):
        exec(example, names)


@pytest.mark.parametrize("page", PAGES)
def test_a_page(page, folder):
    import zoo as package

    microphone = np.array_split(read_audio(folder / "take.wav", 48_000), 9)
    chunks = [{"heart_rate": np.full(5, 120.0)}]
    run_page(page, zoo=package, microphone=microphone, chunks=chunks)


def test_the_rate_page(real_data, folder):
    for patient in sorted((real_data / "bidmc").glob("*/"))[:5]:
        shutil.copytree(patient, folder / "DIR" / patient.name, copy_function=shutil.copyfile)
    signals = pd.read_csv(next(folder.glob("DIR/*/*_Signals.csv.gz")), nrows=125 * 60)
    signals.to_csv(folder / "patient.csv", index=False)
    shutil.copyfile(next(real_data.glob("dogs/*/*_beats.csv")), folder / "beats.csv")
    run_page("rate", ppg_chunk=np.zeros(64), ecg_chunk=np.zeros(250))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_help(name, capsys):
    try:
        zoo(name, "--help")
    except SystemExit as stop:
        assert stop.code == 0  # noqa: PT017 (argparse exits, and Hydra may return)
    commands = [command for command in commands_in(capsys.readouterr().out) if command[0] == name]
    assert commands
    for command in commands:
        run_briefly(command)


def test_the_trainings_behind_the_benchmarks_compose():
    trainings = [command[1:] for command in commands_in(text_of("benchmarks")) if command[0] == "train"]
    assert trainings
    for arguments in trainings:
        assert HydraCommand.parse("train", arguments).first_config().data.root.startswith("DATA/")
