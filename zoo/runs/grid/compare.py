"""A comparison of runs, and its files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from zoo.io.numbers import format_cell
from zoo.io.tables.files import write_table
from zoo.plugins.registry import task_plugins
from zoo.report.comparison import POOLED, effect_plot, p_value_plot, ranking
from zoo.report.page import Links, Section, write_page
from zoo.report.tradeoffs import axes_plot, cost_plot
from zoo.runs.grid.choice import Choice
from zoo.runs.grid.effects import ALPHA, Effects, effects, value_among
from zoo.runs.grid.leaderboard import caveats, leaderboard
from zoo.runs.grid.reading import REPORT
from zoo.runs.grid.study import Run, Study, grouped
from zoo.scoring.cost import COSTS, Budget, with_prefix

PAGE = "comparison.html"
INTERVAL = "95 % interval"
PLOTTED_SETTINGS = 30
MAX_LINKS = 15  # in a row
MAX_COLOURS = 7


@dataclass(frozen=True)
class Comparison:
    study: Study
    metric: str
    board: pd.DataFrame
    effects: Effects | None
    notes: Sequence[str]
    choices: Mapping[str, Choice] = field(default_factory=dict)  # by data set
    baseline: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        study: Study,
        metric: str | None,
        baseline: Mapping[str, str],
        block: str | None,
        budget: Budget | None = None,
    ) -> "Comparison":
        ranked_on, budget = metric or study.objective(), budget or Budget()
        found = (
            effects(study, metric or _tested_metric(study, ranked_on), baseline, block) if baseline else None
        )
        notes = [*study.notes, *caveats(study, ranked_on), *(found.notes if found else ())]
        board, choices = leaderboard(study, ranked_on), {}
        parts = (rows for _, rows in board.groupby((board["rank"] == 1).cumsum()))
        for (name, dataset), rows in zip(study.datasets().items(), parts, strict=True):
            choices[name] = Choice.of(dataset, ranked_on, rows, budget)
        settings = [setting for choice in choices.values() for setting in choice.settings]
        if budget:
            board = board.assign(fits=[budget.admits(setting.costs) for setting in settings])
        if unknown := sum(not budget.limits.keys() <= setting.costs.keys() for setting in settings):
            notes.append(f"{unknown} of {len(settings)} settings have no known cost, so they cannot fit.")
        baseline = {key: value_among(study, key, value) for key, value in baseline.items()}
        return cls(study, ranked_on, board, found, notes, choices, baseline)

    def tables(self) -> dict[str, pd.DataFrame]:
        """By title, for people: an interval is one cell, and a column with nothing in it is left out."""
        return {self._title(name): self._rows_of(name) for name in self.choices} | self._effect_tables()

    def verdicts(self) -> list[tuple[str, str]]:
        """For each data set, which setting won, and the command that exports it."""
        return [
            (f"On {name}. " * bool(name) + choice.verdict(self.baseline), choice.command())
            for name, choice in self.choices.items()
        ]

    def _title(self, name: str) -> str:
        part = "validation" if self.choices[name].part == "val" else "the evaluations' scores"
        return f"Leaderboard{_of(name)}: {self.metric}, ranked on {part}"

    def _rows_of(self, name: str) -> pd.DataFrame:
        rows = self.board.loc[self.choices[name].board.index].drop(columns=list(self.study.dataset_axes))
        costs = {cost: rows[cost].map(with_prefix, na_action="ignore") for cost in COSTS if cost in rows}
        fits = {"fits": rows["fits"].map({True: "yes", False: "no"})} if "fits" in rows else {}
        table = _readable(rows.assign(**costs, **fits), "test_")
        first = ["rank", *(column for column in ("fits", "flag") if column in table)]
        return table[[*first, *table.columns.drop(first)]]

    def _effect_tables(self) -> dict[str, pd.DataFrame]:
        tables = {}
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
        newer = [column for column in (*COSTS, "flag", "fits") if column in self.board]
        files = {
            "leaderboard.csv": pd.concat(
                [self.board.drop(columns=newer).assign(metric=self.metric), self.board[newer]], axis="columns"
            ),
            "runs.csv": pd.DataFrame(runs),
            "effects.csv": self._all_effects().assign(metric=self.effects.metric) if self.effects else None,
        }
        write_page(folder / PAGE, title, self.notes, self._sections(folder))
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

    def _sections(self, folder: Path) -> list[Section]:
        sections = []
        for name, choice in self.choices.items():
            verdict = choice.verdict(self.baseline)
            sections.append(Section(f"Choice{_of(name)}", verdict, command=choice.command()))
            sections += [*self._tradeoff_sections(name), self._leaderboard_section(name, folder)]
        return sections + self._mean_rank_sections() + self._effect_sections()

    def _leaderboard_section(self, name: str, folder: Path) -> Section:
        choice, key = self.choices[name], f"test/{self.metric}"
        top = choice.settings[:PLOTTED_SETTINGS]
        scores = [[run.metrics[key] for run in setting.runs if key in run.metrics] for setting in top]
        names = [setting.name[-70:] for setting in top]
        figure = ranking(choice.board.head(len(top)), names, scores, choice.study.with_unit(self.metric))
        text = (
            f"{self._title(name).rpartition(': ')[2]}; {self._better(self.metric)} is better. "
            "The interval is Student's over folds, or over seeds if there is one fold. "
            "Baseline is the task's trivial one."
        )
        table = self._rows_of(name)
        table.insert(1, "reports", [_links(each.runs, folder) for each in choice.settings])
        if INTERVAL in table:
            table[INTERVAL] = table[INTERVAL].str.replace(" ", "\N{NO-BREAK SPACE}")
        return Section(f"Leaderboard{_of(name)}", text, [table], [figure])

    def _tradeoff_sections(self, name: str) -> list[Section]:
        choice, sections = self.choices[name], []
        board, part = choice.board, "validation" if choice.part == "val" else "test"
        scores = board[choice.part].rename(f"{part} {choice.study.with_unit(self.metric)}")
        if scores.count() < 2:
            return []
        axes = [axis for axis in self.study.setting_axes if board[axis].nunique() > 1]
        if any(setting.costs for setting in choice.settings):
            best = next((1 + choice.settings.index(each) for each in choice.eligible[:1]), None)
            colour = next((axis for axis in axes if board[axis].nunique() <= MAX_COLOURS), None)
            higher = self.study.higher_is_better(self.metric)
            text = (
                "Each point is a setting. No other is both better and cheaper than those on the Pareto "
                "front, which are marked with their ranks."
            )
            figure = cost_plot(board, scores, higher, choice.budget.limits, best, colour)
            sections.append(Section(f"Score against cost{_of(name)}", text, figures=[figure]))
        if axes and len(board) > 2 and scores.nunique() > 1:
            text = (
                "Each point is a setting, and each bar a mean. Above a panel stands the share of the "
                "scores' variance that its axis explains alone."
            )
            sections.append(
                Section(f"What mattered{_of(name)}", text, figures=[axes_plot(board, scores, axes)])
            )
        return sections

    def _mean_rank_sections(self) -> list[Section]:
        """Scores on different data cannot be averaged, but ranks can."""
        ranks = pd.DataFrame(
            {
                name: {setting.name: rank for rank, setting in enumerate(choice.settings, 1)}
                for name, choice in self.choices.items()
            }
        ).dropna()
        if min(ranks.shape) < 2:
            return []
        table = ranks.assign(mean=ranks.mean(axis="columns")).sort_values("mean").reset_index(names="setting")
        return [Section("Across data sets", "The ranks of the settings that ran on all of them.", [table])]

    def _effect_sections(self) -> list[Section]:
        sections, effect_tables = [], list(self._effect_tables().values())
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


def _of(dataset: str) -> str:
    return f" on {dataset}" if dataset else ""


def _links(runs: Sequence[Run], folder: Path) -> Links:
    """To each run's report, named by its fold and seed where those differ."""
    keys = [key for key in ("fold", "seed") if len(grouped(runs, [key])) > 1]
    targets = {}
    for run in runs[:MAX_LINKS]:
        try:
            address = quote(Path(os.path.relpath(run.path / REPORT, folder.resolve())).as_posix())
        except ValueError:  # on another drive
            address = (run.path / REPORT).as_uri()
        is_web = run.report and run.report.startswith(("https://", "http://"))
        targets["/".join(run.at(keys)) or "report"] = str(run.report) if is_web else address
    return Links(targets)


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
    return table.rename(columns={low: INTERVAL, "p_holm": "p (Holm)"})
