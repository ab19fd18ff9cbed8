"""The test scores of a recipe's folds, pooled for the final model that has no test set of its own."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from zoo.errors import UserError, warn
from zoo.export.source import published
from zoo.runs.grid.leaderboard import pooled
from zoo.runs.grid.study import FOLD_KEYS, SEED_KEYS, Run, Study, grouped
from zoo.runs.recipe import recipe_of
from zoo.runs.settings import HARDWARE, flatten
from zoo.runs.single.folder import RunFolder

NOT_THE_RECIPE = ("split", "data.credit", *FOLD_KEYS, *SEED_KEYS, *HARDWARE)


def pool_folds(grid: Path, recipe: Mapping[str, Any], simulated: bool) -> dict[str, Any]:
    """Each score's mean and 95 % interval, over the runs in `grid` whose settings are nearest to `recipe`."""
    by_differences: dict[tuple[str, ...], list[Run]] = {}
    for run in Study.read([grid]).runs:
        theirs = recipe_of(RunFolder(run.path).config())
        tested = any(key.startswith("test/") for key in run.metrics)
        if tested and theirs["experiment"] == recipe["experiment"] and run.simulated == simulated:
            by_differences.setdefault(differences_between(recipe, theirs), []).append(run)
    if not by_differences or (() not in by_differences and len(by_differences) > 1):
        raise UserError(
            f"cross_validation={grid} holds no tested runs with the settings and the kind of data of this "
            f"{recipe['experiment']} model. Train its folds with -m fold=0,1,2,3,4."
        )
    differences = min(by_differences, key=len)
    runs = by_differences[differences]
    if len(roots := grouped(runs, ["data.root"])) > 1:
        raise UserError(
            f"cross_validation={grid} holds folds on {len(roots)} data sets. Give a folder with this one's."
        )
    if len(grouped(runs, FOLD_KEYS)) < 2:
        raise UserError(f"cross_validation={grid} holds one fold of this model. Train the others.")
    if differences:
        message = f"The folds in {grid} had other settings, as the model card says: {', '.join(differences)}."
        warn(message)
    return pooled_scores(runs, differences)


def pooled_scores(runs: Sequence[Run], differences: Sequence[str] = ()) -> dict[str, Any]:
    """The `cross_validation` entry of a manifest."""
    metrics, folds = {}, len(grouped(runs, FOLD_KEYS))
    for key in dict.fromkeys(key for run in runs for key in published(dict(run.metrics))):
        estimate = pooled(runs, key)
        if math.isfinite(estimate.low):
            metrics[key] = {"mean": estimate.value, "low": estimate.low, "high": estimate.high}
    return {"folds": folds, "runs": len(runs), "differences": list(differences), "metrics": metrics}


def differences_between(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> tuple[str, ...]:
    """The folds' settings, where they are not the model's."""
    own, other = flatten(ours, NOT_THE_RECIPE), flatten(theirs, NOT_THE_RECIPE)
    return tuple(f"{key}={other.get(key)}" for key in sorted(own | other) if own.get(key) != other.get(key))
