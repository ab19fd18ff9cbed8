"""zoo herd"""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from zoo.cli.console import print_table
from zoo.errors import UserError
from zoo.herd.alarm import AlarmRule, alarms_in, status_of
from zoo.herd.archive import read_archive
from zoo.herd.diagnoses import correlations, read_diagnoses, with_counts
from zoo.herd.naming import Naming
from zoo.io.tables.files import write_table
from zoo.report.herd import herd_sections
from zoo.report.page import write_page

MINUTES = "%Y-%m-%d %H:%M"


def main(arguments: Sequence[str]) -> None:
    options = _parser().parse_args(arguments)
    rule, naming = AlarmRule(options.ratio, options.sigmas, options.baseline_days), Naming(options.pattern)
    if not 0 < options.file_minutes < float("inf"):
        raise UserError("--file-minutes must be above 0.")
    hours = read_archive(options.predictions, naming, options.label, 60 * options.file_minutes)
    pens = {pen: rule.watch(table) for pen, table in hours.items()}
    diagnoses = None
    if options.diagnoses:
        diagnoses = with_counts(read_diagnoses(options.diagnoses, pens, options.date_format), pens)

    alarms = _stacked({pen: alarms_in(watched) for pen, watched in pens.items()}, ["start", "end"])
    by_end = {pen: table.shift(freq="h").reset_index(names="time") for pen, table in pens.items()}
    counts = _stacked(by_end, ["time"])
    write_table(
        options.out / "counts.csv", counts.assign(coughs=counts.coughs.where(counts.heard_s > 0)).round(1)
    )
    write_table(options.out / "alarms.csv", alarms.round(1))
    overview, title = _overview(pens), f"Coughs per pen, up to {counts.time.max()}"
    print_table(title, overview)
    if diagnoses is not None:
        print_table("Calves diagnosed against the count", correlations(diagnoses))

    notes = [f"{row.pen}: {row.status}" for row in overview.itertuples() if row.status != "normal"]
    write_page(
        options.out / "herd.html", title, notes, herd_sections(pens, overview, alarms, diagnoses, rule)
    )
    print(f"Page: {options.out / 'herd.html'}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zoo herd",
        description="Count coughs per pen over a moving 24 h, and raise an alarm when the count rises.",
        epilog="example: zoo herd predictions --diagnoses blood.csv --out herd",
    )
    add, default = parser.add_argument, " (default: %(default)s)"
    add("predictions", type=Path, help="the --out of zoo predict")
    add("--out", type=Path, default=Path("herd"), help="for herd.html, counts.csv and alarms.csv" + default)
    add(
        "--pattern",
        help="the end of a recording's path, as in '{pen}/*_%%d.%%m.%%Y_%%H%%M'; "
        "AudioMoth's names and other year-first times need none",
    )
    add("--diagnoses", type=Path, metavar="FILE", help="a table of pen, date, and neutrophils or diagnosed")
    add("--date-format", metavar="FORMAT", help="of the dates in that table, as in '%%d/%%m/%%Y'")
    add("--label", default="cough", help="the events to count" + default)
    add("--file-minutes", type=float, default=5.0, help="length of recordings with no summary file" + default)
    add("--ratio", type=float, default=AlarmRule.ratio, help="least rise over the baseline" + default)
    add("--sigmas", type=float, default=AlarmRule.sigmas, help="least rise in standard deviations" + default)
    add("--baseline-days", type=int, default=AlarmRule.baseline_days, help="the baseline's span" + default)
    return parser


def _stacked(tables: Mapping[str, pd.DataFrame], times: Sequence[str]) -> pd.DataFrame:
    """One table with a column for the pen, and its times as text."""
    filled = {pen: table for pen, table in tables.items() if len(table)} or tables
    table = pd.concat(filled, names=["pen"]).reset_index(level="pen").reset_index(drop=True)
    return table.assign(
        **{name: pd.to_datetime(table[name]).dt.strftime(MINUTES).astype(object) for name in times}
    )


def _overview(pens: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    rows = [
        {
            "pen": pen,
            "status": status_of(watched),
            "coughs in 24 h": watched.count_24h.iloc[-1],
            "baseline": watched.baseline.iloc[-1],
            "alarm limit": watched.limit.iloc[-1],
            "alarms so far": len(alarms_in(watched)),
            "hours with no data": int((watched.heard_s == 0).sum()),
        }
        for pen, watched in pens.items()
    ]
    return pd.DataFrame(rows).round(0)
