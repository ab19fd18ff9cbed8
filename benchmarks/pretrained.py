"""How fast each pretrained model predicts a file, on one thread, beside only reading it."""

import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import zoo
from benchmarks.timing import Row, cpu_seconds, show
from zoo.data.simulators.barn import BarnSimulator
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.data.simulators.patients import Patient
from zoo.io.audio.files import read_audio, write_audio
from zoo.io.sensors.files import read_signals
from zoo.io.tables.files import write_table

RATE, MINUTES = 44_100, 20


def write_inputs(folder: Path) -> None:
    rng = np.random.default_rng(0)
    barn = BarnSimulator(duration_s=60, sample_rate=RATE, bouts_per_min=1.0, others_per_min=120.0)
    breathing = BreathingSimulator(duration_s=60, sample_rate=RATE)
    for name, minute in (("barn", barn.scene(0, rng)[0]), ("breath", breathing.breathe(20, 0, rng)[0])):
        write_audio(folder / f"{name}.wav", np.tile(minute, MINUTES), RATE)
    patient = Patient("breathing", 60 * MINUTES, rng, sample_rate=125)
    write_table(folder / "patient.csv", patient.table({"PLETH": "ppg", "II": "ecg"}))


def run() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        write_inputs(folder := Path(name))
        files = {"cough": "barn.wav", "rate-ppg-ecg": "patient.csv"}
        for model in ("breath", "breath-tcn", "breath-live", "cough", "rate-audio", "rate-ppg-ecg"):
            predictor, path = zoo.load(model), folder / files.get(model, "breath.wav")
            read: Callable[[], object] = partial(read_signals, path)
            if path.suffix == ".wav":
                read = partial(read_audio, path, 8000 if model == "rate-audio" else 16_000)
            own_s = cpu_seconds(partial(predictor.predict, path))
            rows.append(Row(f"{model}, {MINUTES} min", own_s, "reading and resampling", cpu_seconds(read)))
            rows.append(Row("the same", own_s, "real time", 60.0 * MINUTES))
    return rows


if __name__ == "__main__":
    show(run(), "The pretrained models, one thread")
