"""Settings ranked on validation, with their test scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from zoo.data.lineage import SEEN_SUBJECTS, UNKNOWN_ANCESTORS
from zoo.runs.grid.study import FOLD_KEYS, SEED_KEYS, Run, Study, grouped
from zoo.scoring.direction import possible_range
from zoo.scoring.statistics import Estimate, mean_with_interval


def leaderboard(study: Study, metric: str) -> pd.DataFrame:
    """A row for each setting. `baseline` is the task's trivial baseline on the same test subjects."""
    rows = []
    for values, runs in grouped(study.runs, study.axes).items():
        test = pooled(runs, f"test/{metric}")
        rows.append(
            dict(zip(study.axes, values, strict=True))
            | {"runs": len(runs), "folds": len(grouped(runs, FOLD_KEYS))}
            | {"val": pooled(runs, f"val/{metric}").value}
            | {"test": test.value, "test_low": test.low, "test_high": test.high}
            | {"baseline": pooled(runs, f"test/baseline/{metric}").value}
            | {key: _total(runs, f"test/{key}") for key in _flattering(study)}
        )
    table = pd.DataFrame(rows).sort_values("val", ascending=not study.higher_is_better(metric), kind="stable")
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
    scored = [run for run in runs if key in run.metrics]
    folds = grouped(scored, FOLD_KEYS)
    units = folds.values() if len(folds) > 1 else [[run] for run in scored]
    values = [mean_of(unit, key) for unit in units]
    estimate = mean_with_interval(values)
    least, most = possible_range(key)
    if all(least <= value <= most for value in values):
        low, high = np.clip([estimate.low, estimate.high], least, most).tolist()
        return Estimate(estimate.value, low, high)
    return estimate


def mean_of(runs: Sequence[Run], key: str) -> float:
    return float(np.mean([run.metrics[key] for run in runs]))


def caveats(study: Study, metric: str) -> list[str]:
    """What a reader of the leaderboard must know."""
    settings, notes = grouped(study.runs, study.axes).values(), []
    if len({frozenset(grouped(runs, (*FOLD_KEYS, *SEED_KEYS))) for runs in settings}) > 1:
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
