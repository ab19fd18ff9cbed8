import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.support import refusal, zoo
from zoo.io.audio.files import write_audio
from zoo.io.files import write_text
from zoo.io.tables.files import write_table


@pytest.fixture
def inspect(capsys):
    def run(*arguments):
        assert zoo("inspect", *arguments) == 0
        assert capsys.readouterr().out
        assert zoo("inspect", *arguments, "--json") == 0
        return json.loads(capsys.readouterr().out)

    return run


def noise(seed):
    return np.random.default_rng(seed).integers(-3000, 3000, 24_000).astype(np.int16)


def assert_problems(found, *expected):
    messages = [problem["message"] for problem in found["problems"]]
    for name, words in expected:
        assert any(name in message and words in message for message in messages), (name, words, messages)
    assert len(messages) == len(expected), messages


def test_each_kind_of_file(tmp_path, inspect):
    write_audio(tmp_path / "images" / "a.wav", np.zeros((16_000, 2)), 8000)
    write_text(tmp_path / "labels" / "a.txt", "1 0.5 0.5 0.25 1\n")
    write_text(tmp_path / "imu.csv", "gyro;note\n1,5;a\n2,5;b\n")
    write_text(tmp_path / "recordings.csv", "file,subject\na.wav,p1\n")
    audio = {"kind": "audio", "sample_rate": 8000, "channels": 2, "frames": 16_000}
    assert inspect(tmp_path / "images" / "a.wav") == audio
    labels = {"kind": "labels", "events": [{"start_s": 0.75, "end_s": 1.25, "label": "exhale"}]}
    assert inspect(tmp_path / "labels" / "a.txt", "--classes", "inhale", "exhale") == labels
    channel = {"name": "z", "sample_rate": 50, "samples": 2, "unit": "deg/s", "mean": 2, "duration_s": 0.02}
    declared = ["--sample-rate", 50, "--column", "z=Gyro", "--unit", "z=°/s"]
    assert inspect(tmp_path / "imu.csv", *declared) == {"kind": "signals", "channels": [channel]}
    assert inspect(tmp_path / "recordings.csv")["kind"] == "table"


def test_refusals(tmp_path, capsys):
    assert "no audio or sensor files" in refusal(capsys, "inspect", tmp_path)
    assert "does not exist" in refusal(capsys, "inspect", tmp_path / "a.wav")
    write_text(tmp_path / "a.docx", "words")
    assert "Save it as one of" in refusal(capsys, "inspect", tmp_path / "a.docx")
    write_text(tmp_path / "a.csv", "x,y\n1,2\n")
    assert "--sample-rate" in refusal(capsys, "inspect", tmp_path / "a.csv")


def test_labels_beyond_their_recording_are_refused_and_the_hint_reads_them(tmp_path, capsys, inspect):
    write_audio(tmp_path / "a.wav", noise(0), 8000)
    write_text(path := tmp_path / "a.txt", "500\t1500\tcough\n")
    assert "start_ms, end_ms, label" in refusal(capsys, "inspect", path)
    write_text(path, "start_ms\tend_ms\tlabel\n500\t1500\tcough\n")
    assert inspect(path)["events"] == [{"start_s": 0.5, "end_s": 1.5, "label": "cough"}]


def test_json_beside_a_recording_is_its_labels_only_if_it_holds_some(tmp_path, inspect):
    for seed, subject in enumerate("abc"):
        write_audio(tmp_path / subject / "take.wav", noise(seed), 8000)
        write_text(tmp_path / subject / "take.txt", "")
        write_text(tmp_path / subject / "take.json", '{"microphone": "phone"}')
    region = {"start": 1, "end": 2, "labels": ["cough"]}
    write_text(tmp_path / "a" / "take.json", json.dumps([{"audio": "x.wav", "label": [region]}]))
    (tmp_path / "a" / "take.txt").unlink()
    (tmp_path / "b" / "take.mp4").write_text("a film of the session")
    found = inspect(tmp_path)
    assert (found["recordings"], found["events"]) == (3, {"cough": 1})
    assert_problems(found, ("take.mp4", "not used"))


def test_a_label_cannot_steer_the_terminal(tmp_path, capsys):
    write_text(tmp_path / "a.txt", "1\t2\t\x1b[2J[red]a\n")
    assert zoo("inspect", tmp_path / "a.txt") == 0
    assert r"\x1b[2J[red]a" in capsys.readouterr().out


def test_all_problems_of_an_audio_folder_at_once(tmp_path, inspect):
    takes = {
        "p1/good.wav": (noise(0), "0.5\t1\tCough 3\n2\t2.5\tcough\n"),
        "p2/copy.flac": (noise(0), ""),
        "p2/bare.wav": (noise(1), None),
        "p3/quiet.wav": (np.zeros(24_000), ""),
        "p3/loud.wav": (np.clip(noise(2) / 1000, -1, 1), "1\t2\tcuogh\n"),
        "p3/late.wav": (noise(3), "2\t5\tcough\n"),
        "p3/back.wav": (noise(4), "2\t1\tcough\n"),
        "loose.wav": (noise(5), None),
    }
    for name, (samples, labels) in takes.items():
        write_audio(tmp_path / name, samples, 8000)
        if labels is not None:
            write_text((tmp_path / name).with_suffix(".txt"), labels)
    write_text(tmp_path / "p1" / "orphan.txt", "")
    write_text(tmp_path / "p1" / "broken.wav", "no sound")
    write_text(tmp_path / "p1" / "broken.txt", "")
    found = inspect(tmp_path, "--classes", "cough")
    assert (found["subjects"], found["recordings"], found["minutes"], found["events"]) == (
        3,
        8,
        0.35,
        {"cough": 3},
    )
    assert_problems(
        found,
        ("good.wav and p2/copy.flac", "across subjects"),
        ("bare.wav", "missing its label"),
        ("quiet.wav", "silent"),
        ("loud.wav", "clipped"),
        ("loud.txt", "cuogh"),
        ("late.txt", "past the end"),
        ("back.txt", "ends before"),
        ("loose.wav", "no subject"),
        ("orphan.txt", "not used"),
        ("broken.wav", "cannot be read"),
    )


def test_all_problems_of_a_sensor_folder_at_once(tmp_path, inspect):
    times_s = np.arange(24_000) / 400
    sensors = {"h1": noise(0), "h2": noise(0), "h3": noise(1).clip(-1000, 1000), "h4": 0 * times_s}
    for horse, values in sensors.items():
        write_table(tmp_path / horse / "day_limb.csv", pd.DataFrame({"time_s": times_s, "gyro_z": values}))
        write_text(tmp_path / horse / "day_heart_rate.csv", "time_s,hr\n0,60\n1,62\n")
        write_text(tmp_path / horse / "day_blood.csv", "time_s,stage,lactate\n1,step 1,2\n")
    (tmp_path / "h1" / "day_blood.csv").unlink()
    write_text(tmp_path / "h2" / "day_sacrum.csv", "time,x\n0,1\n5,2\n")
    found = inspect(tmp_path)
    assert (found["subjects"], found["recordings"], found["events"]) == (4, 4, {"blood samples": 3})
    assert_problems(
        found,
        ("h1/day_limb.csv and h2/", "across subjects"),
        ("h1", "missing its labels"),
        ("day_sacrum.csv", "--time-unit"),
        ("h3", "clipped in gyro_z"),
        ("h4", "flat in gyro_z"),
    )


@pytest.mark.parametrize(
    ("name", "subjects", "recordings", "events"),
    [("breath", 42, 66, {"exhale": 342, "inhale": 338}), ("dogs", 30, 262, {"rate windows": 2214})],
)
def test_real_folders(real_data, capsys, name, subjects, recordings, events):
    assert zoo("inspect", real_data / name, "--json") == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["subjects"], found["recordings"], found["events"]) == (subjects, recordings, events)
    assert not [problem for problem in found["problems"] if problem["level"] == "error"]


def test_it_loads_no_training_stack():
    script = (
        "import sys, zoo.cli.inspect; print(*{'torch', 'hydra', 'scipy', 'onnxruntime'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
