"""A Hydra sweeper over Optuna's ask and tell.

Hydra's own plugin needs Optuna 2, and cannot stop a trial. This one takes its place, under its names.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from unittest.mock import patch

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import IntervalSweep, Override, RangeSweep, Transformer
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from hydra.utils import get_method
from omegaconf import DictConfig, OmegaConf

from zoo.errors import UserError
from zoo.io.files import write_text

if TYPE_CHECKING:  # every command registers the sweeper, and Optuna is an extra
    import optuna

    from zoo.runs.grid.halving import Trial

TARGET = f"{__name__}.OptunaSweeper"
RESULTS_FILE = "optimization_results.yaml"
TPE = {"_target_": "optuna.samplers.TPESampler", "n_startup_trials": 10, "n_ei_candidates": 24}
SAMPLERS: dict[str, dict[str, Any]] = {
    "tpe": TPE | {"multivariate": False},
    "motpe": TPE,
    "random": {"_target_": "optuna.samplers.RandomSampler"},
    "grid": {"_target_": "optuna.samplers.GridSampler", "_partial_": True},
    "cmaes": {"_target_": "optuna.samplers.CmaEsSampler"},
    "nsgaii": {"_target_": "optuna.samplers.NSGAIISampler", "population_size": 50}
    | {"mutation_prob": None, "crossover_prob": 0.9, "swapping_prob": 0.5},
}


@dataclass
class OptunaSweeper(Sweeper):
    """Each job returns a `Trial`. With two directions, the second objective is its cost."""

    sampler: Any
    direction: Any
    n_trials: int
    n_jobs: int
    max_failure_rate: float
    storage: Any
    study_name: str | None
    params: Mapping[str, Any] | None
    custom_search_space: str | None

    def setup(self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig) -> None:
        self.config, self.hydra_context = config, hydra_context
        self.launcher = Plugins.instance().instantiate_launcher(hydra_context, task_function, config)

    def sweep(self, arguments: list[str]) -> None:
        assert self.config
        assert self.launcher
        assert self.hydra_context
        declared = [f"{key}={value}" for key, value in (self.params or {}).items()]
        parser = OverridesParser.create(self.hydra_context.config_loader)
        overrides = {each.get_key_element(): each for each in parser.parse_overrides(declared + arguments)}
        space = {key: _distribution(each) for key, each in overrides.items() if each.is_sweep_override()}
        fixed = [str(each.input_line) for each in overrides.values() if not each.is_sweep_override()]
        study, n_trials = self._study(space)
        for first in range(0, n_trials, self.n_jobs):
            proposals = [study.ask(space) for _ in range(min(self.n_jobs, n_trials - first))]
            for proposal in proposals if self.custom_search_space else ():
                get_method(str(self.custom_search_space))(self.config, proposal)
            batch = [[*fixed, *map("{}={}".format, each.params, each.params.values())] for each in proposals]
            self.validate_batch_is_legal(batch)
            trials = [job.return_value for job in self.launcher.launch(batch, initial_job_idx=first)]
            failures = sum(not _tell(study, *pair) for pair in zip(proposals, trials, strict=True))
            if failures > self.max_failure_rate * len(trials):
                raise UserError(f"{failures} of {len(trials)} trials failed: more than max_failure_rate.")
        if study.best_trials:
            write_text(Path(self.config.hydra.sweep.dir, RESULTS_FILE), OmegaConf.to_yaml(_results(study)))

    def _study(self, space: Mapping[str, Any]) -> tuple["optuna.Study", int]:
        """And its number of trials, which a grid sampler's grid limits."""
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        sampler, n_trials = self.sampler, self.n_trials
        if isinstance(sampler, partial):
            grid = {key: _values(key, distribution) for key, distribution in space.items()}
            sampler, n_trials = sampler(grid), min(n_trials, math.prod(map(len, grid.values())))
        directions: Any = [self.direction] if isinstance(self.direction, str) else list(self.direction)
        study = optuna.create_study(
            storage=self.storage,
            sampler=sampler,
            study_name=self.study_name,
            directions=directions,
            load_if_exists=True,
        )
        return study, n_trials


def register_sweeper() -> None:
    Plugins.instance().register(OptunaSweeper)  # first, as it imports any plugin that is to be replaced
    store = ConfigStore.instance()
    settings = {
        "defaults": [{"sampler": "tpe"}, "_self_"],
        "_target_": TARGET,
        "direction": "minimize",
        "n_trials": 20,
        "n_jobs": 1,
        "max_failure_rate": 1.0,
    } | dict.fromkeys(["storage", "study_name", "params", "custom_search_space"])
    store.store("optuna", settings, "hydra/sweeper", provider="vitalzoo")
    for name, sampler in SAMPLERS.items():
        store.store(name, sampler | {"seed": None}, "hydra/sweeper/sampler", provider="vitalzoo")


def admitting_sweeper() -> AbstractContextManager[Any]:
    """Hydra wants plugins in the package `hydra_plugins`, which every Hydra app would then import."""
    is_plugin = Plugins.is_in_toplevel_plugins_module
    widened = staticmethod(lambda name: name == TARGET or is_plugin(name))
    return patch.object(Plugins, "is_in_toplevel_plugins_module", widened)


def _distribution(sweep: Override) -> Any:
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    value: Any = sweep.value()
    if isinstance(value, IntervalSweep):
        kind: Any = IntDistribution if _are_whole(value.start, value.end) else FloatDistribution
        return kind(value.start, value.end, log="log" in value.tags)
    if isinstance(value, RangeSweep) and not value.shuffle:
        kind = IntDistribution if _are_whole(value.start, value.stop, value.step) else FloatDistribution
        return kind(value.start, value.stop, step=value.step)
    choices: Any = list(sweep.sweep_iterator(Transformer.encode))
    return CategoricalDistribution(["null" if each is None else each for each in choices])


def _are_whole(*numbers: float | None) -> bool:
    return all(isinstance(number, int) for number in numbers)


def _values(key: str, distribution: Any) -> Sequence[Any]:
    if hasattr(distribution, "choices"):
        return distribution.choices
    if not distribution.step:
        raise UserError(f"The grid sampler cannot list the values of {key}. Give choices or a range.")
    steps = round((distribution.high - distribution.low) / distribution.step)
    return [distribution.low + index * distribution.step for index in range(steps + 1)]


def _tell(study: "optuna.Study", proposal: "optuna.Trial", trial: "Trial") -> bool:
    """Whether the trial ended without an error."""
    from optuna.trial import TrialState

    values: Any = [trial.score, trial.cost][: len(study.directions)]
    state = TrialState.PRUNED if trial.stopped else TrialState.FAIL if None in values else TrialState.COMPLETE
    if trial.stopped and len(values) == 1:  # TPE learns from how far a trial came, and with what score
        for rung, score in trial.rungs.items():
            proposal.report(score, rung)
    with suppress(RuntimeError):  # a grid sampler that has run out asks to stop a loop that is not Optuna's
        study.tell(proposal, values if state == TrialState.COMPLETE else None, state)
    return state != TrialState.FAIL


def _results(study: "optuna.Study") -> dict[str, Any]:
    if len(study.directions) == 1:
        return {"name": "optuna", "best_params": study.best_params, "best_value": study.best_value}
    front = {repr(each.params): {"params": each.params, "values": each.values} for each in study.best_trials}
    return {"name": "optuna", "solutions": list(front.values())}
