"""Twelve short jobs as one grid, against twelve commands."""

import subprocess
import sys
import tempfile
from itertools import product

from benchmarks.timing import Row, seconds, show
from zoo.progress import track

JOB = ("experiment=breath_tcn", "debug=fast", "logger=csv")
DEPTHS, FOLDS = (4, 6, 8), (0, 1, 2, 3)


def train(*arguments: str) -> float:
    command = [sys.executable, "-m", "zoo", "train", *JOB, *arguments]
    return seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), repeats=1)


def run() -> list[Row]:
    axes = (f"model.depth={','.join(map(str, DEPTHS))}", f"fold={','.join(map(str, FOLDS))}")
    with tempfile.TemporaryDirectory() as folder:
        grid_s = train("-m", *axes, f"out={folder}/grid")  # first, so it is the one to pay for an empty cache
        separate_s = sum(
            train(f"model.depth={depth}", f"fold={fold}", f"out={folder}/{depth}-{fold}")
            for depth, fold in track(list(product(DEPTHS, FOLDS)), "Separate commands")
        )
    return [Row("12 short jobs as a grid", grid_s, "12 commands", separate_s, aim="2x")]


if __name__ == "__main__":
    show(run())
