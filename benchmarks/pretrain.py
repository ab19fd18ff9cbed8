"""Train a bundle for the package: python -m benchmarks.pretrain NAME DATA [key=value ...]

The steps are folds by subject for the figures, the recipe again with no test set, and the export.
A repeated command goes on where it stopped.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from zoo import pretrained
from zoo.cli.main import main
from zoo.cli.overrides import quoted

COSWARA = (
    "Recordings from Coswara (LEAP Lab, Indian Institute of Science, CC BY 4.0), with model-labelled events. "
    "Background sounds from ESC-10 (K. Piczak, CC BY 3.0)."
)
BACKGROUND = (
    "data.background={data}/background",
    "data.background_source='-([0-9]+)-'",
    f"data.credit={quoted(COSWARA)}",
)
BREATH = (
    "data.root={data}/breath",
    "data.negatives=['{data}/cough/*/counting.flac','{data}/cough/*/vowel.flac']",
    *BACKGROUND,
)
DELIBERATE_BREATHS = (
    "It learned from adults who breathed audibly into a phone or laptop on request. Quiet or distant "
    "breathing, exercise and animals are untested. For some people it swaps the two phases."
)


@dataclass(frozen=True)
class Recipe:
    settings: Sequence[str]  # {data} stands for the folder of the public data sets
    limits: str
    final_epochs: int | None = None  # where the shipped weights train for longer than each fold
    folds: int = 5


RECIPES = {
    "breath": Recipe(("experiment=breath_yolo_robust", *BREATH), DELIBERATE_BREATHS, final_epochs=26),
    "breath-tcn": Recipe(("experiment=breath_tcn_robust", *BREATH), DELIBERATE_BREATHS, final_epochs=32),
    "cough": Recipe(
        ("experiment=cough_tcn", "data.root={data}/cough", *BACKGROUND),
        "It learned from people who coughed on request, and has never heard a calf. Sneezes and barks can "
        "pass for coughs. Fine-tune it on recordings from your barn before you count with it.",
        final_epochs=20,
        folds=3,
    ),
    "rate-ppg-ecg": Recipe(
        ("experiment=rate_tcn", "data=bidmc", "data.root={data}/bidmc"),
        "It learned from patients in intensive care, who lay still. It can read twice the true rate. "
        "Use only the rows that are accepted.",
    ),
    "rate-dog-beats": Recipe(
        ("experiment=rate_tcn", "data=dogs", "data.root={data}/dogs"),
        "It learned from resting dogs, at 5 to 60 breaths a minute. Beat times cannot show panting. "
        "Use only the rows that are accepted.",
    ),
}


def pretrain(name: str, data: Path, runs: Path, bundles: Path, overrides: Sequence[str] = ()) -> None:
    recipe = RECIPES[name]
    settings = [*(each.format(data=data) for each in recipe.settings), "logger=csv", "data.workers=1"]
    longer = [f"trainer.max_epochs={recipe.final_epochs}"] if recipe.final_epochs else []
    folds, final = (quoted(runs / name / part) for part in ("folds", "final"))
    _zoo("train", "-m", *settings, *overrides, f"fold=range({recipe.folds})", f"out={folds}")
    _zoo("train", *settings, *longer, *overrides, "split=no_test", f"out={final}")
    _zoo(
        "export",
        f"run={final}",
        f"name={name}",
        f"cross_validation={folds}",
        f"limits={quoted(recipe.limits)}",
        "torchscript=false",  # `zoo export run=NAME` makes it from the weights
        f"out={quoted(bundles / name)}",
    )


def _zoo(*arguments: str) -> None:
    if status := main(arguments):
        raise SystemExit(status)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pretrain", description=__doc__)
    parser.add_argument("name", choices=RECIPES)
    parser.add_argument("data", type=Path, help="the folder of the public data sets: see docs/benchmarks.md")
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help="such as trainer=gpu")
    parser.add_argument("--runs", type=Path, default=Path("runs/pretrained"), help="default: %(default)s")
    parser.add_argument("--bundles", type=Path, default=pretrained.ROOT, help="default: the package's own")
    options = parser.parse_intermixed_args()
    pretrain(options.name, options.data, options.runs, options.bundles, options.overrides)
