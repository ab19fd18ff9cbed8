"""What the checks in zoo.io cost, against the bare libraries underneath."""

import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import soundfile

from benchmarks.timing import Row, seconds, show
from zoo.errors import UserError
from zoo.io.audio.files import BLOCK_FRAMES, audio_blocks
from zoo.io.labels.files import read_labels
from zoo.io.sensors.files import read_signals
from zoo.io.tables.files import read_table

ROWS, RATE_HZ = 500_000, 200
LABELS = 25_000
AUDIO_S, AUDIO_RATE_HZ = 600, 48_000
cpu_seconds = partial(seconds, clock=time.process_time)


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_tables(Path(folder)), _audio(Path(folder)), *_labels(Path(folder))]


def _tables(folder: Path) -> list[Row]:
    values = np.random.default_rng(0).normal(size=(ROWS, 6)).round(4)
    table = (
        pd.DataFrame(values).add_prefix("channel_").set_axis(np.arange(ROWS) / RATE_HZ).rename_axis("time_s")
    )
    clean, european, dated = (folder / f"{name}.csv" for name in ("clean", "european", "dated"))
    table.to_csv(clean)
    european.write_text(clean.read_text().replace(",", ";").replace(".", ","))
    table.set_axis(pd.to_datetime(table.index + 1.7e9, unit="s").round("ms").rename("time")).to_csv(dated)
    cases: dict[str, tuple[Callable[[Path], object], Path, dict[str, Any]]] = {
        "CSV to a table": (read_table, clean, {}),
        "CSV to channels": (read_signals, clean, {}),
        "the same with decimal commas": (read_signals, european, {"sep": ";", "decimal": ","}),
        "the same with dates": (read_signals, dated, {"parse_dates": ["time"]}),
    }
    return [
        Row(work, cpu_seconds(partial(read, path)), "pandas", cpu_seconds(partial(pd.read_csv, path, **told)))
        for work, (read, path, told) in cases.items()
    ]


def _labels(folder: Path) -> list[Row]:
    """Cost should grow in step with the rows, and a file past the limit should cost next to nothing."""

    def cost(rows: int) -> float:
        (path := folder / "track.txt").write_text("".join(f"{at}.25\t{at}.5\tcough\n" for at in range(rows)))
        started = time.process_time()
        with suppress(UserError):
            read_labels(path)
        return time.process_time() - started

    few = cost(LABELS)
    return [
        Row("8 times the labels", cost(8 * LABELS), f"8 tracks of {LABELS:,}", 8 * few),
        Row("refusing 2 million labels", cost(2_000_000), f"reading {LABELS:,}", few),
    ]


def _audio(folder: Path) -> Row:
    path = folder / "noise.wav"
    samples = np.random.default_rng(0).integers(-9000, 9000, AUDIO_S * AUDIO_RATE_HZ, np.int16)
    soundfile.write(path, samples, AUDIO_RATE_HZ)
    ours = cpu_seconds(lambda: sum(map(len, audio_blocks(path))))
    bare = cpu_seconds(lambda: sum(map(len, soundfile.blocks(path, BLOCK_FRAMES, dtype="float32"))))
    return Row("WAV to blocks", ours, "soundfile", bare)


if __name__ == "__main__":
    show(run(), "Reading files")
