"""zoo predict"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import zoo
from zoo.cli.console import print_table
from zoo.errors import UserError
from zoo.io.files import stem_of
from zoo.progress import track


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="zoo predict",
        description="Run a model on files or folders.",
        epilog="example: zoo predict runs/breath_tcn take.wav --out predictions",
    )
    parser.add_argument("model", help="a bundle, or a run that has been exported")
    parser.add_argument("inputs", nargs="+", type=Path, metavar="input", help="a file or a folder")
    parser.add_argument("--out", type=Path, default=Path("predictions"), help="default: %(default)s")
    options = parser.parse_args(arguments)

    model = zoo.load(options.model)
    if absent := [path for path in options.inputs if not path.exists()]:
        raise UserError(f"{absent[0]} does not exist.")
    jobs = [
        (path, path.relative_to(given).parent if given.is_dir() else Path())
        for given in options.inputs
        for path in (model.inputs_in(given) if given.is_dir() else [given])
    ]
    rows = []
    for path, subfolder in track(jobs, "Predicting"):
        prediction = model.predict(path)
        prediction.save(options.out / subfolder, stem_of(path))
        rows.append({"input": str(subfolder / path.name)} | prediction.summary)
    print_table(f"Predictions are in {options.out}", pd.DataFrame(rows))
