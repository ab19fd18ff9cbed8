"""Successive halving: at each rung, a trial goes on only if it is among the best that have come so far.

The first rung is part of the way through a trial's first run. The others follow its 1st, 2nd, 4th, ... fold
or seed. Optuna's own pruners cannot judge a trial that has two objectives, and jobs on other machines would
need its database.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from zoo.errors import UserError
from zoo.runs.single.folder import HISTORY_FILE, RunFolder
from zoo.scoring.cost import COSTS


class PrunedError(Exception):
    """A training was stopped, because its scores on validation were too far behind."""


@dataclass(frozen=True)
class SearchSettings:
    """The `search` keys of the config."""

    cost: str | None = None
    prune: bool = True
    reduction_factor: int = 3
    first_rung: float = 0.25

    def __post_init__(self) -> None:
        if self.cost not in (None, *COSTS):
            raise UserError(f"search.cost={self.cost} is no cost. Choose from {', '.join(COSTS)}.")
        if not isinstance(self.prune, bool):
            raise UserError(f"search.prune={self.prune} is neither true nor false.")
        if not isinstance(self.reduction_factor, int) or self.reduction_factor < 2:
            raise UserError(f"search.reduction_factor={self.reduction_factor}: give a whole number above 1.")
        if not isinstance(self.first_rung, int | float) or not 0 < self.first_rung <= 1:
            raise UserError(f"search.first_rung={self.first_rung} is no share of the epochs, such as 0.25.")


@dataclass
class Trial:
    """One setting of a search. Its job fills this in, and returns it to the sweeper."""

    name: str
    rungs: dict[int, float] = field(default_factory=dict)  # the score, by the number of finished runs
    cost: float | None = None  # the one that is searched
    score: float | None = None  # the mean over all its runs, if it got that far
    stopped: bool = False  # by a rung or the budget, and not by an error


@dataclass
class Halving:
    """Judges one trial against the `earlier` ones, which is all that a repeated search needs to agree."""

    settings: SearchSettings
    trial: Trial
    earlier: Sequence[Trial]
    key: str  # the objective on validation
    higher_is_better: bool
    max_epochs: int | None

    def note_cost(self, costs: Mapping[str, float]) -> None:
        if self.settings.cost and self.settings.cost in costs:
            self.trial.cost = max(self.trial.cost or 0, costs[self.settings.cost])

    def stops_in_first_run(self, run: RunFolder, costs: Mapping[str, float]) -> bool:
        """By the best of its first epochs, once it has had those."""
        epochs = math.ceil(self.settings.first_rung * (self.max_epochs or 0))
        if not 0 < epochs < (self.max_epochs or 0) or not (run.path / HISTORY_FILE).is_file():
            return False
        history = pd.read_csv(run.path / HISTORY_FILE, float_precision="round_trip")
        if self.key not in history or history["epoch"].max() + 1 < epochs:
            return False
        scores = history.loc[history["epoch"] < epochs, self.key].dropna()
        self.note_cost(costs)
        return len(scores) > 0 and self._stops(0, scores.max() if self.higher_is_better else scores.min())

    def stops_after(self, runs: int, mean_score: float) -> bool:
        return runs.bit_count() == 1 and self._stops(runs, mean_score)

    def _stops(self, rung: int, score: float) -> bool:
        self.trial.rungs[rung] = float(score)
        # A small model need not keep up with larger ones.
        rivals = [
            each.rungs[rung]
            for each in self.earlier
            if rung in each.rungs and (each.cost or 0) <= (self.trial.cost or 0)
        ]
        ahead = sum(rival > score if self.higher_is_better else rival < score for rival in rivals)
        places = (len(rivals) + 1) // self.settings.reduction_factor
        return self.settings.prune and 0 < places <= ahead
