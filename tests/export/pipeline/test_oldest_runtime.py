"""The shipped ONNX files in the oldest ONNX Runtime that their requirements.txt allows."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from zoo import pretrained
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.runtime.bundle import OnnxGraph

OLDEST = Path(sys.prefix, "oldest-onnxruntime")  # `make install` fills it
SCRIPT = """
import pathlib, sys, numpy, onnxruntime
print(f"onnxruntime>={onnxruntime.__version__.rpartition('.')[0]}")
paths = pathlib.Path(sys.argv[1]).glob("*.onnx")
sessions = {path.name: onnxruntime.InferenceSession(path) for path in paths}
if "pipeline.onnx" in sessions and (session := sessions["pipeline.onnx"]).get_inputs()[0].name == "audio":
    numpy.savez("found.npz", *session.run(None, {"audio": numpy.load("audio.npy")}))
"""


@pytest.mark.skipif(not OLDEST.is_dir(), reason=f"needs the oldest onnxruntime in {OLDEST}")
@pytest.mark.parametrize("name", pretrained.names())
def test_every_file_loads_and_a_pipeline_gives_the_same_rows(name, tmp_path):
    bundle, environment = pretrained.ROOT / name, os.environ | {"PYTHONPATH": str(OLDEST)}
    audio = BreathingSimulator(duration_s=12).breathe(30, 0, np.random.default_rng(0))[0].astype(np.float32)
    np.save(tmp_path / "audio.npy", audio)
    version = subprocess.check_output(
        [sys.executable, "-c", SCRIPT, bundle], cwd=tmp_path, env=environment, text=True
    )
    assert version in (bundle / "requirements.txt").read_text()
    if (tmp_path / "found.npz").exists():
        expected = OnnxGraph(bundle / "pipeline.onnx").session.run(None, {"audio": audio})
        assert len(expected[0]) or not name.startswith("breath")
        for found, rows in zip(np.load(tmp_path / "found.npz").values(), expected, strict=True):
            np.testing.assert_allclose(found, rows, atol=2e-3)
