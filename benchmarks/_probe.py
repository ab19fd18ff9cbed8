"""Measuring in a process of its own: BUNDLE FORMAT INPUT, or a zoo command -> a line of JSON."""

import json
import resource
import sys
import time
import timeit
from pathlib import Path

import numpy as np

from zoo.cli.main import COMMANDS, main
from zoo.runtime.bundle import TORCHSCRIPT_FILE, Bundle
from zoo.runtime.predictor import make_predictor

LOWEST_SENSOR_RATE = 100  # a rate model's own is that of its traces, which is too low for an ECG


def peak_mb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts at the parent's size
        return float(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(bundle: Bundle, file: str, recording: Path) -> dict[str, float | None]:
    if file == TORCHSCRIPT_FILE:
        import torch

        torch.set_num_threads(1)
        torch.set_grad_enabled(False)
        script = torch.jit.load(bundle.folder / file)
        model = make_predictor(bundle.spec, lambda batch: script(torch.tensor(batch)).numpy())
    else:
        model = bundle.predictor()
    latency_ms = None
    if graph := model.graph:
        batch = np.random.default_rng(0).normal(0, 0.1, (1, *bundle.manifest["input_shape"])).astype("f4")
        latency_ms = 1000 * min(
            timeit.repeat(lambda: graph(batch), timer=time.process_time, number=1, repeat=20)
        )
    tables = model.predict(recording)
    duration_s = tables.summary.get("duration_s") or np.ptp(tables.to_dataframe()["time_s"])
    predict_s = min(
        timeit.repeat(lambda: model.predict(recording), timer=time.process_time, number=1, repeat=3)
    )
    return {
        "size MB": (bundle.folder / file).stat().st_size / 1e6,
        "latency ms": latency_ms,
        "times real time": duration_s / predict_s,
        "stream delay s": model.stream(sample_rate=max(bundle.spec.sample_rate, LOWEST_SENSOR_RATE)).delay_s,
        "peak MB": peak_mb(),
    }


if __name__ == "__main__":
    if sys.argv[1] in COMMANDS:
        if code := main(sys.argv[1:]):
            sys.exit(code)
        print(json.dumps({"CPU s": time.process_time(), "peak MB": peak_mb()}))
    else:
        print(json.dumps(measure(Bundle.open(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))))
