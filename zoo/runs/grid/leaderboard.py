"""Settings ranked on validation, with their test scores."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
import pandas as pd

from zoo.data.lineage import SEEN_SUBJECTS, UNKNOWN_ANCESTORS
from zoo.runs.grid.study import FOLD_KEYS, SEED_KEYS, Run, Study, grouped
from zoo.scoring.cost import COSTS
from zoo.scoring.direction import possible_range
from zoo.scoring.statistics import Estimate, mean_with_interval


def leaderboard(study: Study, metric: str) -> pd.DataFrame:
    """A row for each setting, ranked within its data set.

    `baseline` is the task's trivial baseline on the same test subjects. A cost is the largest of its runs'.
    """
    boards = [_ranked(dataset, metric, _flattering(study)) for dataset in study.datasets().values()]
    board = pd.concat(boards, ignore_index=True)
    unused = [name for name in COSTS if board[name].isna().all()]
    return board.drop(columns=unused + ["flag"] * (not board["flag"].any()))


def ranking_part(dataset: Study, metric: str) -> str:
    """`val`, except for evaluations, whose only scores are those on the test recordings."""
    tested = all(run.is_evaluation and f"val/{metric}" not in run.metrics for run in dataset.runs)
    return "test" if tested else "val"


def _ranked(study: Study, metric: str, counts: Sequence[str]) -> pd.DataFrame:
    rows = []
    for values, runs in grouped(study.runs, study.axes).items():
        test = pooled(runs, f"test/{metric}")
        rows.append(
            dict(zip(study.axes, values, strict=True))
            | {"runs": len(runs), "folds": len(grouped(runs, FOLD_KEYS))}
            | {"val": mean_over_folds(runs, f"val/{metric}")}
            | {"test": test.value, "test_low": test.low, "test_high": test.high}
            | {"baseline": mean_over_folds(runs, f"test/baseline/{metric}")}
            | {key: _total(runs, f"test/{key}") for key in counts}
            | {name: np.max([run.metrics.get(f"cost/{name}", np.nan) for run in runs]) for name in COSTS}
            | {"flag": "debug" * any(run.is_debug for run in runs)}
        )
    order = {"flag": True, ranking_part(study, metric): not study.higher_is_better(metric)}
    table = pd.DataFrame(rows).sort_values(list(order), ascending=list(order.values()), kind="stable")
    table.insert(0, "rank", range(1, len(table) + 1))
    return table.reset_index(drop=True)


def _flattering(study: Study) -> list[str]:
    """The counts that put a test score in doubt, if any run has one."""
    return [key for key in (SEEN_SUBJECTS, UNKNOWN_ANCESTORS) if _total(study.runs, f"test/{key}")]


def _total(runs: Sequence[Run], key: str) -> int:
    """Over folds. The seeds of a fold share its subjects."""
    return sum(
        int(max(run.metrics.get(key, 0) for run in fold)) for fold in grouped(runs, FOLD_KEYS).values()
    )


def pooled(runs: Sequence[Run], key: str) -> Estimate:
    """Over folds, or over seeds where there is one fold.

    The seeds of a fold share its test subjects, so counting them apart would make the interval too narrow.
    """
    values = list(scores_by_unit(runs, key).values())
    estimate = mean_with_interval(values)
    least, most = possible_range(key)
    if all(least <= value <= most for value in values):
        low, high = np.clip([estimate.low, estimate.high], least, most).tolist()
        return Estimate(estimate.value, low, high)
    return estimate


def scores_by_unit(runs: Sequence[Run], key: str) -> dict[tuple[str, ...], float]:
    """The mean of each fold, or the score of each run where there is one fold."""
    scored = [run for run in runs if key in run.metrics]
    folds = grouped(scored, FOLD_KEYS)
    units = folds if len(folds) > 1 else grouped(scored, (*FOLD_KEYS, *SEED_KEYS))
    return {unit: mean_of(own, key) for unit, own in units.items()}


def mean_over_folds(runs: Sequence[Run], key: str) -> float:
    scores = scores_by_unit(runs, key)
    return fmean(scores.values()) if scores else np.nan


def mean_of(runs: Sequence[Run], key: str) -> float:
    return fmean(run.metrics[key] for run in runs)


def caveats(study: Study, metric: str) -> list[str]:
    """What a reader of the leaderboard must know."""
    settings, notes = grouped(study.runs, study.axes).values(), []
    datasets = study.datasets().values()
    if debug := sum(run.is_debug for run in study.runs):
        notes.append(
            f"{debug} of {len(study.runs)} runs had debug=fast or the like, so their scores mean nothing. "
            "They are flagged, and ranked after all others."
        )
    if any(ranking_part(dataset, metric) == "test" for dataset in datasets):
        notes.append(
            "Evaluations have no validation scores, so they are ranked on the test scores themselves. "
            "Choosing by those makes the winner's look a little better than it is."
        )
    if any(_has_unlike_repeats(dataset) for dataset in datasets):
        notes.append("Not every setting has the same folds and seeds, so their means are not quite alike.")
    if lacking := sum(f"test/{metric}" not in run.metrics for run in study.runs):
        notes.append(f"{lacking} of {len(study.runs)} runs have no test/{metric}.")
    if SEEN_SUBJECTS in _flattering(study):
        notes.append(
            f"{SEEN_SUBJECTS} counts the test subjects that a starting point or a teacher had learned from. "
            "Those scores flatter: give each fold the model of that same fold."
        )
    if UNKNOWN_ANCESTORS in _flattering(study):
        notes.append(
            "Some runs have an ancestor that does not say what it learned from, so they may flatter."
        )
    if any(len(runs) < 2 for runs in settings):
        notes.append("One run is too few for an interval. Add folds or seeds.")
    elif len(grouped(study.runs, FOLD_KEYS)) == 1:
        notes.append("With one fold, the intervals cover the seeds but not the choice of test subjects.")
    return notes


def _has_unlike_repeats(study: Study) -> bool:
    settings = grouped(study.runs, study.axes).values()
    return len({frozenset(grouped(runs, (*FOLD_KEYS, *SEED_KEYS))) for runs in settings}) > 1
