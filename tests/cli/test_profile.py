"""zoo profile. Times differ from run to run, so only what must hold between them is checked."""

import re

import pytest
import soundfile

from tests.bundles import SMALL_TCN, breaths, exported, write_bundle
from tests.support import refusal, zoo


def profiled(capsys, *arguments):
    """The words of each printed row, by its first."""
    capsys.readouterr()
    assert zoo("profile", *arguments, "--seconds", 0) == 0
    rows = (re.split(r"\s{2,}", line.strip()) for line in capsys.readouterr().out.splitlines())
    return {row[0]: row[1:] for row in rows}


def test_a_live_model_by_stage_file_and_operator(capsys):
    rows = profiled(capsys, "breath-live")
    network, rest, whole = (
        float(rows[name][0]) for name in ("the network", "reading, preparing and decoding", "all")
    )
    assert network + rest == pytest.approx(whole, rel=0.02)
    assert float(rows["all"][2]) == pytest.approx(60_000 / whole, rel=0.02)
    _, shape, ms, speed = rows["step.onnx"]
    assert shape == "1 x 2560"
    assert float(speed) == pytest.approx(160 / float(ms), rel=0.02)
    assert {"model.onnx", "pipeline.onnx", "Conv"} <= rows.keys()


def test_torch_formats_are_loaded_only_on_request(fast_run, capsys):
    bundle = exported(fast_run(*SMALL_TCN))
    assert "--torch" in profiled(capsys, bundle)["model.torchscript"][-1]
    assert float(profiled(capsys, bundle, "--torch")["model.torchscript"][2]) > 0


def test_a_model_without_a_network_on_a_file(tmp_path, capsys):
    soundfile.write(tmp_path / "take.wav", breaths(8), 8000)
    rows = profiled(capsys, write_bundle(tmp_path / "bundle"), tmp_path / "take.wav")
    assert "the network" not in rows
    assert float(rows["all"][2]) == pytest.approx(8000 / float(rows["all"][0]), rel=0.02)
    assert "absent.wav" in refusal(capsys, "profile", tmp_path / "bundle", tmp_path / "absent.wav")


def test_a_model_of_beat_times_still_has_its_files_timed(capsys):
    rows = profiled(capsys, "rate-dog-beats")
    assert any("Give a recording" in row for row in rows)
    assert float(rows["model.onnx"][2]) > 0
