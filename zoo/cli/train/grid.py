"""zoo train -m: any of Hydra's sweepers and launchers, with jobs that fail one by one."""

import os
import shlex
import warnings
from collections.abc import Sequence
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import pandas as pd
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from zoo.cli.console import print_table, short
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.main import show_warning
from zoo.cli.train.attempts import attempt, run_trial
from zoo.cli.train.sweeps import is_search, repeats_of_a_trial, sweep_overrides, sweeps
from zoo.data.cache import keep_library_files_in_cache
from zoo.data.disk import DiskError, writing_to
from zoo.errors import UserError
from zoo.runs.grid.folder import Grid, JobResult
from zoo.runs.grid.halving import Trial
from zoo.runs.single.folder import OUT_REMEDY
from zoo.scoring.cost import Budget


class GridStopped(BaseException):
    """No Exception, because Hydra would catch that and go on to the next job."""


def run_grid(command: HydraCommand, first: DictConfig, out: Path) -> int:
    grid, start = Grid(out, list(sweeps(command, first))), Path.cwd()
    repeats, searching = repeats_of_a_trial(command, first), is_search(first)
    Budget.parse(first.get("budget"))  # only to refuse a mistake once, and not in every job
    command = replace(command, overrides=sweep_overrides(command, first, out))
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")

    def job(config: DictConfig) -> Trial | float | None:
        """Returns what a sweeper optimises: the objective on validation, or for Optuna the whole trial."""
        keep_library_files_in_cache()  # a launcher's worker has been through none of the command's set-up
        with chdir(start), warnings.catch_warnings():
            warnings.showwarning = show_warning
            try:
                with writing_to(out, OUT_REMEDY):
                    if searching:
                        return run_trial(grid, config, repeats)
                    grid.report(result := attempt(grid, config, HydraConfig.get().job.num, {}))
                    return result.scores.get(f"val/{config.task.objective}")
            except DiskError as error:
                raise GridStopped(str(error)) from None

    with writing_to(out, OUT_REMEDY):
        grid.open()
        try:
            command.run(job, grid=True)
        except GridStopped as error:
            raise UserError(str(error)) from None
        except (UserError, OSError):
            raise
        except Exception as error:  # a worker was killed, a cluster is out of reach, or every trial failed
            reason = f"{type(error).__name__}: {error}".strip()
            raise UserError(f"The grid stopped. The same command goes on from here. {reason}") from error
        finally:
            if results := grid.close():
                _print_results(out, results)
    statuses = {result.status for result in results}
    if statuses & {"trained", "skipped"}:
        print(f"Next:   zoo compare {shlex.quote(str(short(out)))}")
    if statuses == {"over budget"}:
        raise UserError("No job fits the budget. Raise it, or lower model.width or model.depth.")
    return 1 if "crashed" in statuses else 2 if "refused" in statuses else 0


def _print_results(out: Path, results: Sequence[JobResult]) -> None:
    rows = [{"job": r.name, "status": "failed" if r.error else r.status, **r.scores} for r in results]
    table = pd.DataFrame(rows)
    counts = ", ".join(f"{count} {status}" for status, count in table["status"].value_counts().items())
    failures = [f"{r.name} failed: {r.error.splitlines()[0]}" for r in results if r.error]
    print()
    print_table(f"{out.name}: {counts}", table, failures)
