"""The lactate study's table of inputs by models: python -m benchmarks.study OUT [key=value ...]

Trains grid=lactate_study into OUT, or goes on with it. Without data.root= the horses are simulated.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from zoo.cli.console import print_table
from zoo.cli.main import main as zoo
from zoo.cli.overrides import quoted
from zoo.io.tables.files import write_table
from zoo.runs.grid.leaderboard import pooled
from zoo.runs.grid.study import Run, Study, grouped

BASELINES = {"training mean": "baseline/", "population curve": "population/"}
SCORED_ON = {"windows": "", "blood samples": "blood/"}


def study_table(runs: Sequence[Run], scored_on: str = "") -> pd.DataFrame:
    """The population curve reads heart rate alone, so it shows how much of the target that gives away."""

    def cell(own: Sequence[Run], prefix: str) -> str:
        rmse, mape = (pooled(own, f"test/{prefix}{scored_on}{key}").value for key in ("rmse", "mape"))
        return f"{rmse:.2f}, {mape:.1f} %"

    rows = [
        {"inputs": inputs}
        | {
            name.removeprefix("lactate_"): cell(each, "")
            for (name,), each in grouped(own, ["experiment"]).items()
        }
        | {name: cell(own, prefix) for name, prefix in BASELINES.items()}
        for (inputs,), own in grouped(runs, ["inputs"]).items()
    ]
    return pd.DataFrame(rows)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.study", description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument(
        "overrides", nargs="*", metavar="key=value", help="such as data.root=horses or fold=0,1"
    )
    options = parser.parse_args(arguments)
    if status := zoo(["train", "grid=lactate_study", *options.overrides, f"out={quoted(options.out)}"]):
        return status
    study = Study.read([options.out])
    tables = {name: study_table(study.runs, prefix) for name, prefix in SCORED_ON.items()}
    for name, table in tables.items():
        print_table(f"RMSE in mmol/L and MAPE, on the test horses' {name}", table, study.notes)
    write_table(options.out / "study.csv", pd.concat(tables, names=["scored on"]).reset_index(level=0))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
