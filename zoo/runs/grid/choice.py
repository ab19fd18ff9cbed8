"""The best setting of one data set that fits a budget, and by how much it wins."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from zoo.io.numbers import format_cell
from zoo.runs.grid.leaderboard import ranking_part, scores_by_unit
from zoo.runs.grid.study import Run, Study, described, grouped
from zoo.scoring.cost import COSTS, Budget, with_prefix
from zoo.scoring.statistics import mean_with_interval


@dataclass(frozen=True)
class Setting:
    name: str
    runs: Sequence[Run]
    score: float
    costs: Mapping[str, float]


@dataclass(frozen=True)
class Choice:
    study: Study  # of one data set
    metric: str
    board: pd.DataFrame  # its rows of the leaderboard
    budget: Budget
    settings: Sequence[Setting]  # one for each row

    @classmethod
    def of(cls, study: Study, metric: str, board: pd.DataFrame, budget: Budget) -> "Choice":
        runs, part, settings = grouped(study.runs, study.axes), ranking_part(study, metric), []
        for row in board.to_dict("records"):
            name = described(study.setting_axes, [row[axis] for axis in study.setting_axes])
            costs = {cost: row[cost] for cost in COSTS if pd.notna(row.get(cost))}
            own = runs[tuple(row[axis] for axis in study.axes)]
            settings.append(Setting(name or "the only setting", own, row[part], costs))
        return cls(study, metric, board, budget, settings)

    @property
    def part(self) -> str:
        return ranking_part(self.study, self.metric)

    @property
    def eligible(self) -> list[Setting]:
        """Best first."""
        return [each for each in self.settings if pd.notna(each.score) and self.budget.admits(each.costs)]

    def verdict(self, baseline: Mapping[str, str] | None = None) -> str:
        """`baseline` is a setting to state the margin over, besides the runner-up."""
        if not (eligible := self.eligible):
            return self._why_none()
        best, part = eligible[0], "validation" if self.part == "val" else "test"
        within = f" within {self.budget}" if self.budget else ""
        sentences = [f"Best{within}: {best.name}, with a {part} {self.metric} of {format_cell(best.score)}."]
        if self.budget:
            costs = (f"{with_prefix(best.costs[name])} {COSTS[name]}" for name in self.budget.limits)
            sentences.append(f"It needs {' and '.join(costs)}.")
        others = {"the next": eligible[1:], "the best at any cost": self.settings}
        if baseline:
            matching = (
                each for each in self.settings if each.runs[0].at([*baseline]) == (*baseline.values(),)
            )
            others = {"the baseline": list(matching)} | others
        named = {best.name}
        for role, (other, *_) in ((role, settings) for role, settings in others.items() if settings):
            if other.name not in named and pd.notna(other.score):
                named.add(other.name)
                sentences.append(self._margin(best, other, role))
        return " ".join(sentences)

    def command(self) -> str:
        """That exports the best setting's run with the best score, if there is a run behind it."""
        key, sign = f"{self.part}/{self.metric}", 1 if self.study.higher_is_better(self.metric) else -1
        runs = [run for best in self.eligible[:1] for run in best.runs if key in run.metrics]
        if not (runs := [run for run in runs if run.model or not run.is_evaluation]):
            return ""
        run = max(runs, key=lambda run: sign * run.metrics[key])
        model = (run.model or str(run.path)).removeprefix(str(Path.cwd() / "_")[:-1])
        return f"zoo export {shlex.quote(f'run={model}')}" + " out=bundle" * ("://" in model)

    def _margin(self, best: Setting, other: Setting, role: str) -> str:
        """The interval is of the differences within each fold, which the choice of subjects does not blur."""
        sign = 1 if self.study.higher_is_better(self.metric) else -1
        margin = sign * (best.score - other.score)
        if not margin:
            return f"That is level with {role}, {other.name}."
        ours, theirs = (scores_by_unit(each.runs, f"{self.part}/{self.metric}") for each in (best, other))
        sign *= 1 if margin > 0 else -1
        interval = ""
        if ours.keys() == theirs.keys() and len(ours) > 1:
            paired = mean_with_interval([sign * (ours[unit] - theirs[unit]) for unit in ours])
            interval = f" (95 % interval {format_cell(paired.low)} to {format_cell(paired.high)})"
        word = "better" if margin > 0 else "worse"
        return f"That is {format_cell(abs(margin))} {word} than {role}, {other.name}{interval}."

    def _why_none(self) -> str:
        if not (scored := [each for each in self.settings if pd.notna(each.score)]):
            return f"No run has a {self.part}/{self.metric}, so none is named the best."
        least = []
        for name in self.budget.limits:
            known = [each.costs[name] for each in scored if name in each.costs]
            least.append(f"{name}={with_prefix(min(known))}" if known else f"{name} is not known")
        return f"No setting fits {self.budget}. The least of each: {', '.join(least)}."
