"""The trainings behind one job of a grid: a single one, or a search's trial with its folds and seeds."""

import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from zoo.cli.train.job import origin_of_job, run_job
from zoo.cli.train.sweeps import search_settings
from zoo.data.disk import DiskError
from zoo.errors import UserError
from zoo.io.files import write_text
from zoo.io.numbers import format_cell
from zoo.runs.grid.folder import Grid, JobResult, Status
from zoo.runs.grid.halving import Halving, PrunedError, Trial
from zoo.runs.settings import resolved, settings_digest
from zoo.runs.single.folder import ERROR_FILE, RunFolder
from zoo.scoring.cost import Budget, OverBudgetError, costs_in


def attempt(
    grid: Grid,
    config: DictConfig,
    number: int,
    repeat: Mapping[str, int],
    is_hopeless: Callable[[RunFolder, Mapping[str, float]], bool] | None = None,
) -> JobResult:
    """Train with the fold and seed of `repeat`. Whatever goes wrong costs only this job."""
    config, origin = config.copy(), origin_of_job(grid.folder)
    config.update(repeat)
    origin = replace(
        origin, overrides={**origin.overrides, **{key: str(each) for key, each in repeat.items()}}
    )
    folder = grid.folder / grid.job_name(origin.overrides)
    try:
        folder = grid.job_folder(folder.name, settings_digest(resolved(config)))
        outcome = run_job(config, folder, origin, is_hopeless)
    except DiskError:
        raise
    except OverBudgetError as error:
        return _told(JobResult(number, folder.name, "over budget"), str(error))
    except PrunedError:
        return _told(JobResult(number, folder.name, "pruned"), "Its first epochs were too far behind.")
    except Exception as error:
        refused = isinstance(error, UserError | OSError)
        message = str(error) if refused else f"{type(error).__name__}: {error}"
        details = f"{message}\n" if refused else traceback.format_exc()
        print(f"error: {folder.name}: {details}", end="", file=sys.stderr, flush=True)
        if RunFolder(folder).started and not RunFolder(folder).finished:
            with suppress(OSError):
                write_text(folder / ERROR_FILE, details)
        return JobResult(number, folder.name, "refused" if refused else "crashed", error=message)
    keys = [f"{part}/{config.task.objective}" for part in ("val", "test")]
    scores = {key: outcome.metrics[key] for key in keys if key in outcome.metrics}
    costs, budget = costs_in(outcome.metrics), Budget.parse(config.get("budget"))
    excess = budget.exceeded_by(costs)  # a forest's cost is known only now
    status: Status = "over budget" if excess else "skipped" if outcome.summary is None else "trained"
    remark = f"It needs {excess}." if excess else "" if budget.admits(costs) else "Its cost is not known."
    return _told(JobResult(number, folder.name, status, scores, costs=costs), remark)


def run_trial(grid: Grid, config: DictConfig, repeats: Sequence[Mapping[str, int]]) -> Trial:
    hydra = HydraConfig.get()
    # Those of its own batch may or may not have ended, and a repeated search must judge as this one does.
    earlier = grid.trials_before(hydra.job.num - hydra.job.num % hydra.sweeper.n_jobs)
    trial = Trial(grid.job_name(origin_of_job().overrides))
    if same := [each for each in earlier if each.name == trial.name]:
        return same[0]
    direction = hydra.sweeper.direction
    higher_is_better = (direction if isinstance(direction, str) else direction[0]) == "maximize"
    key, max_epochs = f"val/{config.task.objective}", config.trainer.get("max_epochs")
    halving = Halving(search_settings(config), trial, earlier, key, higher_is_better, max_epochs)
    results: list[JobResult] = []
    for number, repeat in enumerate(repeats, hydra.job.num * len(repeats)):
        is_hopeless = halving.stops_in_first_run if halving.settings.prune and not results else None
        results.append(result := attempt(grid, config, number, repeat, is_hopeless))
        grid.report(result)
        if result.status in ("over budget", "pruned") or key not in result.scores:
            trial.stopped = result.status in ("over budget", "pruned")
            if result.status in ("trained", "skipped"):
                print(f"error: {result.name} has no {key}. Set task.objective.", file=sys.stderr, flush=True)
            break  # without one of its folds, it would be measured on other subjects than the rest
        halving.note_cost(result.costs)
        mean = fmean(each.scores[key] for each in results)
        # A run that had finished before is judged as it was then.
        trial.stopped = bool(is_hopeless and is_hopeless(RunFolder(grid.folder / result.name), result.costs))
        if len(results) == len(repeats):
            trial.score, trial.stopped = mean, False
        elif trial.stopped or halving.stops_after(len(results), mean):
            trial.stopped = True
            print(f"{trial.name}  pruned after {len(results)} of {len(repeats)} runs", flush=True)
            break
    for result in results if trial.stopped else ():
        if RunFolder(grid.folder / result.name).started:
            grid.mark_pruned(result.name)
    grid.report_trial(hydra.job.num, trial)
    return trial


def _told(result: JobResult, remark: str) -> JobResult:
    figures = [f"{key} {format_cell(score)}" for key, score in result.scores.items()]
    print(*filter(None, [result.name, result.status, *figures, remark]), sep="  ", flush=True)
    return result
