"""What int8 saves and costs in each runtime: python -m benchmarks.int8 RUN [key=value ...]

RUN and the settings are those of `zoo export`. A pretrained model needs data.root=.
Times are for one call on one thread.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from zoo.cli.console import print_table
from zoo.cli.main import main
from zoo.cli.overrides import quoted
from zoo.io.files import read_json
from zoo.runtime.bundle import MANIFEST

SETTINGS = ("formats=[litert,executorch]", "quantize=int8", "max_loss=inf", "torchscript=false")


def ratios(model: str, settings: Sequence[str]) -> pd.DataFrame:
    with TemporaryDirectory() as scratch:
        out = Path(scratch, "bundle")
        if status := main(["export", f"run={quoted(model)}", *SETTINGS, *settings, f"out={quoted(out)}"]):
            raise SystemExit(status)
        files = read_json(out / MANIFEST)["quantization"]["files"]
    rows = [
        {
            "file": file,
            "size, int8 / float": each["int8"]["size_bytes"] / each["float"]["size_bytes"],
            "speed, int8 / float": each["float"]["latency_s"] / each["int8"]["latency_s"],
            "validation score, int8 - float": each["int8"]["score"] - each["float"]["score"],
        }
        for file, each in files.items()
    ]
    return pd.DataFrame(rows)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print_table("Aims: a third of the size, twice the speed, within 0.01", ratios(sys.argv[1], sys.argv[2:]))
