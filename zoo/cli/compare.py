"""zoo compare"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from zoo.errors import UserError

PRINTED_ROWS = 40
EXAMPLES = """examples:
  zoo compare runs/depths
  zoo compare runs/depths --budget bytes=2M --budget macs_per_s=50M
  zoo compare runs/depths --baseline model.depth=4 --block fold
"""


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="zoo compare",
        description="Rank the settings of a grid on validation, pooling seeds and folds.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "grids",
        metavar="GRID",
        nargs="+",
        help="a folder of runs or evaluations, or wandb://ENTITY/PROJECT/GROUP",
    )
    add("--metric", help="a key of metrics.json without val/ or test/ (default: the task's objective)")
    add("--direction", choices=["min", "max"], help="which way the metric improves, if no task declares it")
    add(
        "--budget",
        metavar="COST=AMOUNT",
        action="append",
        default=[],
        help="the most parameters, macs_per_s, bytes or peak_ram_bytes that the winner may have",
    )
    add("--baseline", metavar="KEY=VALUE", action="append", default=[], help="test the others against this")
    add("--block", metavar="KEY", help="the setting whose values are the blocks (default: fold)")
    add(
        "--out",
        metavar="DIR",
        type=Path,
        help="where the page and the CSV files go (default: the first GRID, or runs/GROUP)",
    )
    options = parser.parse_intermixed_args(arguments)
    if malformed := [setting for setting in options.baseline if "=" not in setting]:
        raise UserError(f"--baseline {malformed[0]}: write KEY=VALUE, such as frontend=static.")
    if malformed := [limit for limit in options.budget if "=" not in limit]:
        raise UserError(f"--budget {malformed[0]}: write COST=AMOUNT, such as bytes=64k.")
    if options.block and not options.baseline:
        raise UserError("--block needs a --baseline to compare with, such as --baseline frontend=static.")
    _compare(options)


def _compare(options: argparse.Namespace) -> None:
    from zoo.data.cache import keep_library_files_in_cache  # these are here so that --help answers at once

    keep_library_files_in_cache()
    from zoo.cli.console import print_table, short
    from zoo.cli.overrides import suggestion
    from zoo.data.disk import writing_to
    from zoo.runs.grid.compare import PAGE, Comparison
    from zoo.runs.grid.study import Study, grouped, read_runs
    from zoo.runs.settings import folder_name
    from zoo.scoring.cost import Budget

    limits = dict(limit.split("=", 1) for limit in options.budget)
    if len(limits) < len(options.budget):
        raise UserError("--budget names one cost twice. Give each once.")
    budget = Budget.parse(limits, "--budget ")
    groups = [grid for grid in options.grids if "://" in grid]
    folders = [Path(grid).expanduser() for grid in options.grids if grid not in groups]
    runs, notes = read_runs(folders) if folders else ([], [])
    for group in groups:
        from zoo.runs.tracking.wandb_group import read_group

        more_runs, more_notes = read_group(group)
        runs, notes = runs + more_runs, notes + more_notes
    study = replace(Study.of(runs, notes), direction=options.direction)
    grids = [*folders, *(Path("runs", folder_name({}, group.rstrip("/").split("/")[-1])) for group in groups)]
    baseline = dict(setting.split("=", 1) for setting in options.baseline)
    metric = options.metric and options.metric.removeprefix("test/").removeprefix("val/")
    metrics = {key.partition("/")[2] for run in study.runs for key in run.metrics if key[:5] != "cost/"}
    if metric and metric not in metrics:
        raise UserError(
            f"--metric: no run has {metric}.{suggestion(metric, metrics)} See a run's metrics.json."
        )
    varied = [*study.axes, *(key for key in ("seed", "fold") if len(grouped(study.runs, [key])) > 1)]
    for key in [*baseline, *filter(None, [options.block])]:
        if key not in varied and (key in baseline or not any(key in run.settings for run in study.runs)):
            choices = f"These did: {', '.join(varied)}." if varied else "Nothing did."
            raise UserError(f"{key} did not vary between these runs.{suggestion(key, varied)} {choices}")

    comparison = Comparison.of(study, metric, baseline, options.block, budget)
    for title, table in comparison.tables().items():
        # The best that fit may rank far below the best.
        shown = (
            table.groupby("fits", sort=False).head(PRINTED_ROWS)
            if "fits" in table
            else table.head(PRINTED_ROWS)
        )
        print_table(
            title, shown, [f"The page has {len(table) - len(shown)} more rows."] * (len(shown) < len(table))
        )
    for note in comparison.notes:
        print(note)
    out = (options.out or grids[0]).expanduser().absolute()
    with writing_to(out, "Choose another folder with --out."):
        comparison.write(out, f"{', '.join(grid.resolve().name for grid in grids)}: {len(study.runs)} runs")
    print(f"Report: {short(out / PAGE)}")
    if budget and not any(choice.eligible for choice in comparison.choices.values()):
        raise UserError(" ".join(verdict for verdict, _ in comparison.verdicts()))
    for verdict, command in comparison.verdicts():
        print(verdict, *[f"Next:   {command}"] * bool(command), sep="\n")
