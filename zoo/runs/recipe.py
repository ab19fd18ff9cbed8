"""The settings that rebuild a bundle's network, as JSON that is at home on any machine."""

import json
from collections.abc import Sequence
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo.errors import UserError
from zoo.models.building import is_our_class, targets_in
from zoo.runs.settings import TRAINING_GROUPS

GROUPS = (
    "model",
    "frontend",
    "data",
    "task",
    "loss",
    "split",
    "trainer",
    *TRAINING_GROUPS,
    "direction",
    "seed",
    "fold",
)
BUILT_GROUPS = ("model", "data", "task")


def recipe_of(config: DictConfig) -> dict[str, Any]:
    settings: Any = OmegaConf.to_container(config, resolve=True)
    return {"experiment": config.name} | {g: _without_paths(settings[g]) for g in GROUPS if g in settings}


def config_of(recipe: Any, manifest: Path, wanted: Sequence[str] = BUILT_GROUPS) -> DictConfig:
    """A bundle may come from anyone, so its recipe can name the zoo's own classes and nothing else."""
    if not isinstance(recipe, dict) or not all(isinstance(recipe.get(g), dict) for g in wanted):
        raise UserError(f"{manifest} has no recipe to build from. Give its run instead.")
    groups = {group: recipe[group] for group in wanted}
    foreign = [target for target in targets_in(groups) if not is_our_class(target)]
    if foreign or "${" in json.dumps(groups):
        raise UserError(
            f"{manifest} asks for {foreign[0] if foreign else 'an interpolation'}, which is not a class "
            "of the zoo and will not be run. If the model is yours, give its run instead."
        )
    return OmegaConf.create(groups)


def _without_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_paths(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_paths(item) for item in value if not _is_path(item)]
    return None if _is_path(value) else value


def _is_path(value: Any) -> bool:
    return isinstance(value, str) and (
        PurePosixPath(value).is_absolute() or PureWindowsPath(value).is_absolute()
    )
