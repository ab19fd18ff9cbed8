"""What a grid's command sweeps, and what Hydra's sweepers and launchers have to be told."""

import math
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from zoo.cli.hydra_app import HydraCommand
from zoo.cli.overrides import by_key, listed_values, parse, quoted
from zoo.errors import UserError
from zoo.runs.grid.halving import SearchSettings
from zoo.scoring.direction import higher_is_better


def sweeps(command: HydraCommand, first: DictConfig) -> dict[str, Override]:
    """By key, from the grid's config and the command line, which wins."""
    declared = [f"{key}={value}" for key, value in (first.hydra.sweeper.get("params") or {}).items()]
    overrides = {override.key_or_group: override for override in map(parse, [*declared, *command.overrides])}
    return {key: override for key, override in overrides.items() if override.is_sweep_override()}


def search_settings(config: DictConfig) -> SearchSettings:
    try:
        return SearchSettings(**(config.get("search") or {}))
    except TypeError as error:
        known = ", ".join(vars(SearchSettings()))
        raise UserError(f"The search config cannot be used. Its keys are {known}.") from error


def is_search(first: DictConfig) -> bool:
    return first.hydra.runtime.choices["hydra/sweeper"] == "optuna"


def repeats_of_a_trial(command: HydraCommand, first: DictConfig) -> list[dict[str, int]]:
    """The folds and seeds that each trial of a search is the mean of. Optuna would pick the luckiest."""
    if not is_search(first):
        return [{}]
    axes = {
        key: listed_values(axis) for key, axis in sweeps(command, first).items() if key in ("seed", "fold")
    }
    for key, values in axes.items():
        if not values or not all(value.isdecimal() for value in values):
            raise UserError(
                f"Optuna would search for the luckiest {key}. List those to average, as in {key}=0,1,2."
            )
    return [dict(zip(axes, map(int, values), strict=True)) for values in product(*axes.values())]


def sweep_overrides(command: HydraCommand, first: DictConfig, out: Path) -> list[str]:
    axes, overrides = sweeps(command, first), list(command.overrides)
    if any(axis in first.hydra.runtime.choices for axis in axes):
        overrides = [_left_to_jobs(argument) for argument in overrides]
    defaults = {"hydra.sweep.dir": quoted(out), "hydra.sweep.subdir": "."}
    if is_search(first):
        if not find_spec("optuna"):
            raise UserError("A search needs Optuna. Install it: pip install 'vitalzoo[optuna]'")
        hidden = repeats_of_a_trial(command, first)[0]
        overrides = [each for each in overrides if not by_key([each]).keys() & hidden.keys()]
        defaults |= {key: str(value) for key, value in hidden.items()}
        if "hydra.sweeper.direction" not in by_key(overrides):
            higher = higher_is_better(first.task.objective, first.get("direction"))
            direction = "maximize" if higher else "minimize"
            with_cost = search_settings(first).cost
            defaults["hydra.sweeper.direction"] = f"[{direction},minimize]" if with_cost else direction
        elif search_settings(first).cost:
            raise UserError("search.cost sets hydra.sweeper.direction itself. Give direction= for the score.")
    if first.hydra.runtime.choices["hydra/launcher"] == "joblib" and first.hydra.launcher.n_jobs == -1:
        import joblib

        # joblib shares the cores out between its workers, so an idle one would waste its share.
        at_once = first.hydra.sweeper.get("n_jobs") or math.prod(map(_size, axes.values()))
        defaults["hydra.launcher.n_jobs"] = str(min(at_once, joblib.cpu_count()))
    given = by_key(overrides)
    return [*overrides, *(f"{key}={value}" for key, value in defaults.items() if key not in given)]


def _size(sweep: Override) -> float:
    values = listed_values(sweep)
    return len(values) if values else math.inf


def _left_to_jobs(argument: str) -> str:
    """As a sweep of one value. Hydra checks a plain one against a swept group's default, not its jobs."""
    override = parse(argument)
    key, _, value = argument.partition("=")
    plain = not (override.is_sweep_override() or override.is_hydra_override() or override.is_delete())
    return f"{key}=choice({value})" if plain and "." in key and value else argument
