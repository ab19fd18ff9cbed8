"""What all benchmarks share: a timer, a row of results and a table."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from zoo.cli.console import print_table


@dataclass(frozen=True)
class Row:
    """Two measurements from one run, so that their ratio carries over to other machines."""

    work: str
    ours: float
    against: str = ""
    theirs: float | None = None
    unit: str = "s"
    aim: str = ""


def seconds(
    work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The fastest of several calls, which is the one least disturbed by the rest of the machine."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """For work on one thread, where CPU time is wall time less what other processes took."""
    return seconds(work, repeats, time.process_time)


def python(*arguments: object) -> str:
    """What a new Python process prints."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def probe(*arguments: object) -> dict[str, Any]:
    return json.loads(python("-m", "benchmarks._probe", *arguments).splitlines()[-1])


def real_data(name: str) -> Path | None:
    """A folder of real recordings below ZOO_DATA, if it is there."""
    folder = Path(os.environ.get("ZOO_DATA", Path(__file__).parents[2] / "shared" / "data")) / name
    return folder.resolve() if folder.exists() else None


def show(rows: Sequence[Row], title: str = "") -> None:
    table = [
        {
            "work": row.work,
            "ours": row.ours,
            "against": row.against,
            "theirs": row.theirs,
            "unit": row.unit,
            "theirs / ours": row.theirs / row.ours if row.theirs is not None and row.ours else None,
            "aim": row.aim,
        }
        for row in rows
    ]
    print_table(title, pd.DataFrame(table))
