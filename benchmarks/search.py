"""What pruning saves, and what it loses: python -m benchmarks.search OUT data.root=DATA/effort

Trains a full grid into OUT, or goes on with it. Then replays the search's rule on the stored runs, with the
settings in many random orders. A stopped run is the beginning of the full one, so the replay is exact.
"""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, stdev
from unittest.mock import patch

import numpy as np
import pandas as pd

from zoo.cli.console import print_table
from zoo.cli.main import main as zoo
from zoo.cli.overrides import quoted
from zoo.runs.grid.halving import Halving, SearchSettings, Trial
from zoo.runs.grid.study import Run, Study, grouped
from zoo.runs.single.folder import RunFolder

EPOCHS = 8
GRID = (
    *("experiment=effort_cnn", f"trainer.max_epochs={EPOCHS}", "data.batch_size=128", "logger=csv"),
    *("data.tilt_deg=0", "data.shift=false", "fold=0,1,2,3"),
    *("model.lr=0.001,0.003,0.01,0.03", "model.width=8,24", "model.depth=2,4"),
)
ORDERS = 100


def replay(settings: Sequence[Sequence[Run]], key: str, higher_is_better: bool) -> tuple[int, list[int]]:
    """Which of the settings a search in this order chooses, and the epochs that it spends on each."""
    trials: list[Trial] = []
    epochs = []
    for runs in settings:
        halving = Halving(SearchSettings(), trial := Trial(""), list(trials), key, higher_is_better, EPOCHS)
        trials.append(trial)
        if halving.stops_in_first_run(RunFolder(runs[0].path), {}):
            epochs.append(math.ceil(halving.settings.first_rung * EPOCHS))
            continue
        for done in range(1, len(runs) + 1):
            mean = fmean(run.metrics[key] for run in runs[:done])
            if done == len(runs):
                trial.score = mean if higher_is_better else -mean
            elif halving.stops_after(done, mean):
                break
        epochs.append(done * EPOCHS)
    return int(np.argmax([-math.inf if each.score is None else each.score for each in trials])), epochs


def summary(study: Study) -> pd.DataFrame:
    metric, rng = study.objective(), np.random.default_rng(0)
    higher, settings = study.higher_is_better(metric), list(grouped(study.runs, study.axes).values())

    def scores(runs: Sequence[Run], part: str) -> list[float]:
        return [run.metrics[f"{part}/{metric}"] for run in runs]

    def row(chosen: Sequence[Run], steps: float, macs: float) -> dict[str, float]:
        means = {part: fmean(scores(chosen, part)) for part in ("val", "test")}
        return means | {
            "share of steps": steps,
            "share of multiply-adds": macs,
            "is the best": chosen is best,
        }

    best = (max if higher else min)(settings, key=lambda runs: fmean(scores(runs, "val")))
    rows = []
    for _ in range(ORDERS):
        order = [settings[index] for index in rng.permutation(len(settings))]
        winner, epochs = replay(order, f"val/{metric}", higher)
        shares = np.array(epochs) / [EPOCHS * len(runs) for runs in order]
        macs = [runs[0].metrics["cost/macs_per_s"] for runs in order]
        rows.append(row(order[winner], shares.mean(), np.average(shares, weights=macs)))
    searches = pd.DataFrame(rows).astype(float)
    table = {
        "the full grid's best": row(best, 1, 1),
        "its sd over folds": {part: stdev(scores(best, part)) for part in ("val", "test")},
        "the grid's median setting": {
            p: np.median([fmean(scores(s, p)) for s in settings]) for p in ("val", "test")
        },
        "searches: mean": searches.mean(),
        "searches: lowest": searches.min(),
        "searches: highest": searches.max(),
    }
    return pd.DataFrame({name: pd.Series(each, dtype=float) for name, each in table.items()}).T[
        searches.columns
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    with patch("zoo.report.page.png_of", lambda figure: b""):  # the figures take longer than these trainings
        if failure := zoo(["train", "-m", *GRID, *options.overrides, f"out={quoted(options.out)}"]):
            raise SystemExit(failure)
    study = Study.read([options.out])
    print_table(study.objective(), summary(study).reset_index(names=""), study.notes)


if __name__ == "__main__":
    main()
