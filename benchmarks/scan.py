"""`zoo predict` on an archive of five-minute barn recordings, beside the time to only read the files."""

import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import Row, python, show
from zoo.data.simulators.barn import BarnSimulator
from zoo.io.audio.files import write_audio

FILE_S, CORES = 300, 2
# About the published barn's 47 sounds a minute, of which 1.5 were coughs.
BARN = BarnSimulator(duration_s=FILE_S, bouts_per_min=1.0, others_per_min=120.0)
READ_ONLY = """
import sys
from multiprocessing import Pool
from pathlib import Path
from zoo.io.audio.files import audio_blocks
def read(path): return sum(map(len, audio_blocks(path)))
Pool(int(sys.argv[2])).map(read, sorted(Path(sys.argv[1]).rglob("*.wav")))
"""


def write_archive(folder: Path, files: int) -> None:
    for pen in range(2):
        first = folder / f"pen{pen}" / "0.wav"
        write_audio(first, BARN.scene(pen, np.random.default_rng(pen))[0], BARN.sample_rate)
        for index in range(1, files // 2):
            shutil.copy(first, first.with_stem(str(index)))


def timed(*arguments: object) -> tuple[float, float]:
    """The seconds that a new process takes by the clock, and of CPU time with its workers."""

    def cpu_s() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start_s, start_cpu_s = time.perf_counter(), cpu_s()
    python(*arguments)
    return time.perf_counter() - start_s, cpu_s() - start_cpu_s


def default_models(folder: Path) -> list[str]:
    """Rules fitted to the simulated barn, and the pretrained network."""
    run = folder / "cough_rules"
    timed("-m", "zoo", "train", "experiment=cough_rules", "logger=csv", f"out='{run}'")
    timed("-m", "zoo", "export", f"run='{run}'")
    return [str(run), "cough"]


def run(models: list[str] | None = None, files: int = 48) -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder, audio_s = Path(name), files * FILE_S
        write_archive(folder / "barn", files)
        reading = timed("-c", READ_ONLY, folder / "barn", CORES)
        for index, model in enumerate(models or default_models(folder)):
            options = ("--out", folder / f"out{index}", "--jobs", CORES)
            wall_s, cpu_s = timed("-m", "zoo", "predict", model, folder / "barn", *options)
            work = f"{Path(model).name}, {audio_s / 3600:g} h"
            rows += [
                Row(f"{work}: scan", wall_s, "only reading", reading[0]),
                Row(f"{work}: CPU time", cpu_s, "only reading", reading[1]),
                Row(f"{work}: speed", audio_s / wall_s, unit="x real time", aim="1000 or more"),
                Row(f"{work}: speed per core", audio_s / cpu_s, unit="x real time"),
            ]
    return rows


if __name__ == "__main__":
    show(run(sys.argv[1:]), f"Scanning an archive with {CORES} processes")
