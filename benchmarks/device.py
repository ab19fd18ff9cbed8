"""What each model costs on a device, by format: python -m benchmarks.device [RUN_OR_EXPERIMENT...]

An experiment is trained with debug=fast, which gives true sizes and speeds but no meaningful score.
Give run folders to see what int8 does to a trained model. Times are processor time on one thread.
"""

import contextlib
import io
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import soundfile

from benchmarks.timing import Row, probe, python, seconds, show
from zoo.cli.console import print_table
from zoo.cli.main import main
from zoo.io.audio.files import read_audio
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.bundle import MANIFEST, ONNX_FILE, TORCHSCRIPT_FILE, Bundle

MODELS = (
    *("breath_tcn", "breath_tcn_causal", "breath_bilstm", "breath_yolo", "cough_rules", "cough_tcn"),
    *("lactate_cnn", "lactate_forest", "rate_clie", "rate_tcn"),
)
SAMPLE_RATE = 16_000


def run(models: Sequence[str] = MODELS) -> list[Row]:
    table: list[dict[str, Any]] = []
    rows: list[Row] = []
    with TemporaryDirectory() as scratch:
        for index, model in enumerate(models):
            folder = Path(scratch, str(index))
            if not Path(model).is_dir():
                _zoo("train", f"experiment={model}", "debug=fast", "logger=csv", f"out='{folder}/run'")
            trained = TrainedRun.open(model if Path(model).is_dir() else folder / "run")
            recording = trained.own_data().split.val[0].path
            table += _formats(trained, recording, folder)
            if not rows and trained.spec.task == "events":
                rows = _start_and_memory(trained.config.name, folder / "float", recording)
    print_table("Each model and format", pd.DataFrame(table))
    return rows


def _formats(trained: TrainedRun, recording: Path, folder: Path) -> Iterator[dict[str, Any]]:
    export = ("export", f"run='{trained.folder.path}'")
    _zoo(*export, f"out='{folder}/float'")
    formats = {
        "ONNX" if trained.model.graph() else "parameters": (
            "float",
            ONNX_FILE if trained.model.graph() else MANIFEST,
        )
    }
    if (folder / "float" / TORCHSCRIPT_FILE).exists():
        _zoo(*export, f"out='{folder}/int8'", "quantize=int8", "max_loss=inf", "torchscript=false")
        formats |= {"ONNX int8": ("int8", ONNX_FILE), "TorchScript": ("float", TORCHSCRIPT_FILE)}
    for name, (bundle, file) in formats.items():
        manifest = Bundle.open(folder / bundle).manifest
        score = (
            None
            if manifest["data"]["simulated"]
            else manifest["metrics"].get(f"test/{manifest['objective']}")
        )
        figures = probe(folder / bundle, file, recording)
        yield {"model": trained.config.name, "format": name, **figures, "test score": score}


def _start_and_memory(name: str, bundle: Path, recording: Path) -> list[Row]:
    audio = np.resize(read_audio(recording, SAMPLE_RATE), 15 * SAMPLE_RATE)

    def predict_repeated(times: int) -> list[object]:
        with soundfile.SoundFile(path := bundle.with_name(f"{times}.wav"), "w", SAMPLE_RATE, 1) as file:
            for _ in range(times):
                file.write(audio)
        return ["predict", bundle, path, "--out", bundle.with_name("predictions"), "--force"]

    short = predict_repeated(1)
    start_s, torch_s = (seconds(partial(python, *c)) for c in (["-m", "zoo", *short], ["-c", "import torch"]))
    long_mb, usual_mb = (probe(*predict_repeated(4 * minutes))["peak MB"] for minutes in (120, 12))
    return [
        Row(f"zoo predict {name}, 15 s, start to exit", start_s, "import torch", torch_s, aim="above 1"),
        Row(f"peak memory of {name}, 2 h", long_mb, "12 min", usual_mb, "MB", "0.83 or more"),
    ]


def _zoo(*arguments: str) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if main(arguments):
            raise SystemExit(1)


if __name__ == "__main__":
    show(run(sys.argv[1:] or MODELS), "Starting, and long files")
