"""zoo train -m: any of Hydra's sweepers and launchers, with jobs that fail one by one."""

import os
import shlex
import sys
import traceback
import warnings
from collections.abc import Mapping, Sequence
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import pandas as pd
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from zoo.cli.console import print_table, short
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.main import show_warning
from zoo.cli.train.job import origin_of_job, run_job
from zoo.cli.train.sweeps import repeats_of_a_trial, sweep_overrides, sweeps
from zoo.data.cache import keep_library_files_in_cache
from zoo.data.disk import DiskError, writing_to
from zoo.errors import UserError
from zoo.io.files import write_text
from zoo.io.numbers import format_cell
from zoo.runs.grid.folder import Grid, JobResult
from zoo.runs.settings import resolved, settings_digest
from zoo.runs.single.folder import ERROR_FILE, OUT_REMEDY, RunFolder


class GridStopped(BaseException):
    """No Exception, because Hydra would catch that and go on to the next job."""


def run_grid(command: HydraCommand, first: DictConfig, out: Path) -> int:
    grid, start = Grid(out, list(sweeps(command, first))), Path.cwd()
    repeats = repeats_of_a_trial(command, first)
    command = replace(command, overrides=sweep_overrides(command, first, out))
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")

    def job(config: DictConfig) -> float | None:
        """Returns what a search optimises: the objective on validation, as a mean over its folds."""
        keep_library_files_in_cache()  # a launcher's worker has been through none of the command's set-up
        results, key = [], f"val/{config.task.objective}"
        with chdir(start), warnings.catch_warnings():
            warnings.showwarning = show_warning
            try:
                with writing_to(out, OUT_REMEDY):
                    for number, repeat in enumerate(repeats, HydraConfig.get().job.num * len(repeats)):
                        results.append(_attempt(grid, config, number, repeat))
                        grid.report(results[-1])
            except DiskError as error:
                raise GridStopped(str(error)) from None
        # Without one of its folds, a trial would be measured on other subjects than the rest.
        return fmean(each.scores[key] for each in results) if all(key in r.scores for r in results) else None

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
    return 1 if "crashed" in statuses else 2 if "refused" in statuses else 0


def _attempt(grid: Grid, config: DictConfig, number: int, repeat: Mapping[str, int]) -> JobResult:
    config, origin = config.copy(), origin_of_job(grid.folder)
    config.update(repeat)
    origin = replace(
        origin, overrides={**origin.overrides, **{key: str(each) for key, each in repeat.items()}}
    )
    folder = grid.folder / grid.job_name(origin.overrides)
    try:
        folder = grid.job_folder(folder.name, settings_digest(resolved(config)))
        outcome = run_job(config, folder, origin)
    except DiskError:
        raise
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
    result = JobResult(number, folder.name, "skipped" if outcome.summary is None else "trained", scores)
    figures = "".join(f"  {key} {format_cell(score)}" for key, score in scores.items())
    print(f"{folder.name}  {result.status}{figures}", flush=True)
    return result


def _print_results(out: Path, results: Sequence[JobResult]) -> None:
    rows = [{"job": r.name, "status": "failed" if r.error else r.status, **r.scores} for r in results]
    table = pd.DataFrame(rows)
    counts = ", ".join(f"{count} {status}" for status, count in table["status"].value_counts().items())
    failures = [f"{r.name} failed: {r.error.splitlines()[0]}" for r in results if r.error]
    print()
    print_table(f"{out.name}: {counts}", table, failures)
