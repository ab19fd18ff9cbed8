"""A comparison of runs, and its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from zoo.io.numbers import format_cell
from zoo.io.tables.files import write_table
from zoo.plugins.registry import task_plugins
from zoo.report.comparison import POOLED, effect_plot, p_value_plot, ranking
from zoo.report.page import Section, write_page
from zoo.runs.grid.effects import ALPHA, Effects, effects
from zoo.runs.grid.leaderboard import caveats, leaderboard
from zoo.runs.grid.study import Study, grouped

PAGE = "comparison.html"
PLOTTED_SETTINGS = 30


@dataclass(frozen=True)
class Comparison:
    study: Study
    metric: str
    board: pd.DataFrame
    effects: Effects | None
    notes: Sequence[str]

    @classmethod
    def of(
        cls, study: Study, metric: str | None, baseline: Mapping[str, str], block: str | None
    ) -> "Comparison":
        ranked_on = metric or study.objective()
        found = (
            effects(study, metric or _tested_metric(study, ranked_on), baseline, block) if baseline else None
        )
        notes = [*study.notes, *caveats(study, ranked_on), *(found.notes if found else ())]
        return cls(study, ranked_on, leaderboard(study, ranked_on), found, notes)

    def tables(self) -> dict[str, pd.DataFrame]:
        """By title, for people: an interval is one cell, and a column with nothing in it is left out."""
        tables = {f"Leaderboard: {self.metric}, ranked on validation": _readable(self.board, "test_")}
        if found := self.effects:
            change = f"change in test {found.metric} from {found.baseline}"
            if found.block:
                tables[f"Pooled over {found.block}: {change}"] = _readable(found.pooled)
            by_block = found.within.rename(columns={"block": found.block})
            tables[f"By {found.block}: {change}" if found.block else f"Over seeds: {change}"] = _readable(
                by_block
            )
        return tables

    def write(self, folder: Path, title: str) -> None:
        runs = [
            {"run": run.path.name}
            | {key: run.settings.get(key) for key in (*self.study.axes, "seed", "fold")}
            | {key: value for key, value in run.metrics.items() if "/subject/" not in key}
            for run in self.study.runs
        ]
        files = {
            "leaderboard.csv": self.board.assign(metric=self.metric),
            "runs.csv": pd.DataFrame(runs),
            "effects.csv": self._all_effects().assign(metric=self.effects.metric) if self.effects else None,
        }
        write_page(folder / PAGE, title, self.notes, self._sections())
        for name, table in files.items():
            if table is None:
                (folder / name).unlink(missing_ok=True)  # an earlier one would pass for this comparison's
            else:
                write_table(folder / name, table)

    def _better(self, metric: str) -> str:
        return "higher" if self.study.higher_is_better(metric) else "lower"

    def _all_effects(self) -> pd.DataFrame:
        assert self.effects
        pooled = [self.effects.pooled.assign(block=POOLED)] if self.effects.block else []
        return pd.concat([self.effects.within, *pooled], ignore_index=True)

    def _sections(self) -> list[Section]:
        axes, top = self.study.axes, self.board.head(PLOTTED_SETTINGS)
        settings, key = grouped(self.study.runs, axes), f"test/{self.metric}"
        values = [tuple(row[axis] for axis in axes) for _, row in top.iterrows()]
        names = [" ".join(map("{}={}".format, axes, each))[-70:] or "all runs" for each in values]
        scores = [[run.metrics[key] for run in settings[each] if key in run.metrics] for each in values]
        board, *effect_tables = self.tables().values()
        text = (
            f"{self.metric}, where {self._better(self.metric)} is better, ranked on validation. "
            "The interval is Student's over folds, or over seeds if there is one fold. "
            "Baseline is the task's trivial one."
        )
        figure = ranking(top, names, scores, self.study.with_unit(self.metric))
        sections = [Section("Leaderboard", text, [board], [figure])]
        if found := self.effects:
            table, block = self._all_effects(), found.block or ""
            text = (
                f"Test {found.metric} of each variant minus that of {found.baseline}; "
                f"{self._better(found.metric)} is better. Intervals are bootstrapped, and p is one-sided, "
                "for the variant being better. "
            )
            figures = [effect_plot(table, block, self.study.with_unit(found.metric))]
            figures += [p_value_plot(table, block, ALPHA)] if table["p"].notna().any() else []
            unpaired = "Seeds are resampled, and permuted between the variant and the baseline."
            blocked = f"Each {block} is a block: blocks are resampled, and their signs flipped."
            sections.append(
                Section("Effects", text + (blocked if block else unpaired), effect_tables[:1], figures)
            )
            sections += [Section(f"By {block}", unpaired, effect_tables[1:])] if block else []
        return sections


def _tested_metric(study: Study, objective: str) -> str:
    """The one in which the runs' task tests effects, if they have it, and else the objective."""
    names = [plugin.effect_metric for plugin in task_plugins().values() if plugin.effect_metric]
    keys = [f"{objective.rpartition('/')[0]}/{name}" for name in names if not study.direction]
    return next((key for key in keys for run in study.runs if f"test/{key}" in run.metrics), objective)


def _readable(table: pd.DataFrame, prefix: str = "") -> pd.DataFrame:
    low, high = f"{prefix}low", f"{prefix}high"
    cells = [
        None if pd.isna(start) else f"{format_cell(start)} to {format_cell(end)}"
        for start, end in zip(table[low], table[high], strict=True)
    ]
    table = table.assign(**{low: cells}).drop(columns=high).dropna(axis="columns", how="all")
    return table.rename(columns={low: "95 % interval", "p_holm": "p (Holm)"})
