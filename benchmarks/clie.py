"""CLIE at every sample, against a direct loop compiled from C: python -m benchmarks.clie"""

import ctypes
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import Row, seconds, show
from zoo.signals.rate.clie import local_intervals

SAMPLE_RATE = 100
# The formulas as they stand, for two channels of `samples` each. Points too near an end are left alone.
DIRECT_LOOP = """
#include <math.h>
void direct(const double *traces, long samples, long shortest, long longest, double *intervals, double *q) {
    for (long t = longest; t < samples - longest; t++) {
        double best = 0, total = 0;
        for (long n = shortest; n <= longest; n++) {
            double score = 1;
            for (int channel = 0; channel < 2; channel++) {
                const double *w = traces + channel * samples + t;
                double products = 0, differences = 0;
                for (long v = 0; v < n; v++) {
                    products += w[v] * w[v - n];
                    differences += fabs(w[v] - w[v - n]);
                }
                score *= products > 0 ? products / differences : 0;
            }
            total += score;
            if (score > best) { best = score; intervals[t] = n; }
        }
        q[t] = total > 0 ? best / total : 0;
    }
}
"""
BUILDS = {"cc -O3": ("-O3",), "cc -O3, SIMD with reordered sums": ("-O3", "-march=native", "-ffast-math")}
cpu_seconds = partial(seconds, clock=time.process_time)


def compiled(flags: tuple[str, ...]) -> Callable[[np.ndarray, int, int], np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        source, built, library = (Path(folder, name) for name in ("direct.c", "direct.o", "direct.so"))
        source.write_text(DIRECT_LOOP)
        subprocess.run(["cc", *flags, "-fPIC", "-c", source, "-o", built], check=True)
        subprocess.run(["cc", "-shared", built, "-o", library], check=True)  # keeps fast maths out of Python
        direct = ctypes.CDLL(str(library)).direct
    array = np.ctypeslib.ndpointer(np.float64, flags="C")
    direct.argtypes = [array, *[ctypes.c_long] * 3, array, array]

    def qualities(traces: np.ndarray, shortest: int, longest: int) -> np.ndarray:
        intervals, q = np.zeros((2, traces.shape[1]))
        direct(traces, traces.shape[1], shortest, longest, intervals, q)
        return q

    return qualities


def panting(duration_s: int) -> np.ndarray:
    times_s = np.arange(duration_s * SAMPLE_RATE) / SAMPLE_RATE
    return np.sin(2 * np.pi * 2.7 * times_s) + np.random.default_rng(0).normal(0, 0.5, (2, len(times_s)))


def run() -> list[Row]:
    rows, traces = [], panting(300)
    for name, flags in BUILDS.items() if shutil.which("cc") else ():
        direct = compiled(flags)
        for lags in ((15, 130), (15, 400)):
            ours, theirs = partial(local_intervals, traces, *lags), partial(direct, traces, *lags)
            inner = slice(lags[1], -lags[1])
            np.testing.assert_allclose(ours()[1][inner], theirs()[inner], atol=1e-6)
            work = f"CLIE, 5 min of 2 channels, lags to {lags[1] / SAMPLE_RATE:g} s"
            aim = "10x" if flags == ("-O3",) else ""
            rows.append(Row(work, cpu_seconds(ours), f"direct loop, {name}", cpu_seconds(theirs, 2), aim=aim))
    short, long = (cpu_seconds(partial(local_intervals, panting(s), 15, 130)) for s in (300, 3000))
    return [*rows, Row("CLIE, 5 min", short, "the same, 50 min", long, aim="10x: linear")]


if __name__ == "__main__":
    show(run(), "CLIE")
