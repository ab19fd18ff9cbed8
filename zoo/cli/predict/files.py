"""zoo predict on files and folders: progress while it runs, and a summary that fits a terminal."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from zoo.cli.console import print_table
from zoo.errors import UserError
from zoo.io.numbers import in_words
from zoo.progress import track
from zoo.runtime.archive import Result, Scan
from zoo.runtime.jobs import find_jobs

ROWS_SHOWN = 20
NAME_WIDTH, TABLE_WIDTH = 30, 98
LOG_LINES = 20  # of progress, where standard error is a file and so has no bar


def predict_files(
    scan: Scan, inputs: Sequence[Path], shard: slice, processes: int | None, report: bool = False
) -> None:
    model = scan.bundle.predictor()
    jobs = find_jobs(model, inputs)[shard]
    listed = {job.path for job in jobs[:ROWS_SHOWN]}
    shown, errors = [], []
    totals: Counter[str] = Counter()
    results, reports = scan.run(model, jobs, processes), None
    if report:
        from zoo.cli.predict.reports import Reports  # jinja2, which a device may do without

        reports = Reports(scan, model)
        results = map(reports.add, results)
    for count, result in enumerate(track(results, "Predicting", len(jobs)), start=1):
        for caution in result.cautions:
            tqdm.write(f"warning: {caution}", sys.stderr)
        if result.error:
            errors.append(result.error)
        else:
            shown += [result] if result.path in listed else []
            totals.update(_amounts(result))
        if not sys.stderr.isatty() and len(jobs) > ROWS_SHOWN and count % (len(jobs) // LOG_LINES) == 0:
            print(f"Predicting: {count} of {len(jobs)}", file=sys.stderr)

    if shown:
        _print_summaries(f"{scan.bundle.manifest.get('name', 'predictions')} -> {scan.out}", shown)
    if totals or not jobs:
        for note in _notes(totals, len(shown)):
            print(note)
    if reports and (page := reports.finish(inputs, errors)):
        print(f"Page: {page}")
    if len(jobs) == len(errors) == 1:
        raise UserError(errors[0])
    if errors:
        lines = "".join(f"\n  {error}" for error in sorted(errors))
        raise UserError(f"{len(errors)} of {len(jobs)} inputs could not be read:{lines}")


def _amounts(result: Result) -> dict[str, int]:
    summary = result.summary
    counts = {key: int(value or 0) for key, value in summary.items() if key.endswith("/count")}
    silent = (summary.get("silent_s") or 0) > 0.99 * (summary.get("duration_s") or 0) > 0
    no_rate = summary.get("accepted_rates") == 0
    done = "before" if result.done_before else "now"
    return counts | {done: 1, "silent": int(silent), "no_rate": int(no_rate)}


def _print_summaries(title: str, results: Sequence[Result]) -> None:
    """In as many tables as it takes to stay within 100 columns."""
    rows = [_row(result) for result in sorted(results, key=lambda result: result.name)]
    table = pd.DataFrame(rows).set_index("input")
    groups: list[list[str]] = [[]]
    for heading in table:
        widths = [max(6, *map(len, each.splitlines())) + 3 for each in [*groups[-1], heading]]
        if groups[-1] and max(map(len, table.index)) + sum(widths) > TABLE_WIDTH:
            groups.append([])
        groups[-1].append(heading)
    print(title)
    for group in groups:
        print_table("", table[group].reset_index())


def _row(result: Result) -> dict[str, object]:
    name = result.name.encode(errors="replace").decode()
    row: dict[str, object] = {"input": name if len(name) <= NAME_WIDTH else f"...{name[3 - NAME_WIDTH :]}"}
    for key, value in result.summary.items():
        if key not in ("silent_s", "level_db"):
            row[_heading(key)] = float("nan") if value is None else value
    return row


def _heading(key: str) -> str:
    """Narrow: `exhale/rate_per_min` is `exhale` over `rate` over `(/min)`."""
    return in_words(key.replace("/", "\n").replace("duration", "length"), "\n")


def _notes(totals: Counter[str], shown: int) -> list[str]:
    inputs = totals["now"] + totals["before"]
    skipped = (
        f", {totals['before']} already done and skipped (--force repeats them)" if totals["before"] else ""
    )
    notes = [f"{totals['now']} predicted{skipped}."] if inputs != 1 or skipped else []
    if inputs > shown:
        counts = [f"{total} {key.removesuffix('/count')}" for key, total in totals.items() if "/" in key]
        notes.append(
            f"The first {shown} are shown." + (f" Events in all: {', '.join(counts)}." if counts else "")
        )
    if totals["no_rate"]:
        notes.append(
            f"No accepted rate: {totals['no_rate']} of {inputs}. The model heard no breathing that it trusts."
        )
    if totals["silent"]:
        notes.append(
            f"Silent throughout: {totals['silent']} of {inputs}. Check the microphone and --channel."
        )
    return notes
