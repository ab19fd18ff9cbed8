"""Configs that name a plain LightningModule or LightningDataModule, and what the zoo can do with each."""

import inspect
from collections.abc import Collection
from typing import Any

from hydra.utils import get_object
from lightning import LightningDataModule, LightningModule
from omegaconf import DictConfig

from zoo.data.module import ZooData
from zoo.errors import UserError, warn
from zoo.models.base import Model
from zoo.runs.settings import is_under

PLAIN_BASES = {"model": (LightningModule, Model), "data": (LightningDataModule, ZooData)}
STEPS = {"model": ("training_step", "validation_step"), "data": ("train_dataloader", "val_dataloader")}


def _class_of(config: DictConfig, group: str) -> Any:
    try:
        return get_object(config[group]["_target_"])
    except Exception:  # building the group explains what is wrong with it
        return None


def plain_class(config: DictConfig, group: str) -> Any:
    """The class of `model` or `data`, if it derives from Lightning's base and not from the zoo's."""
    found, (lightnings, ours) = _class_of(config, group), PLAIN_BASES[group]
    return (
        found
        if inspect.isclass(found) and issubclass(found, lightnings) and not issubclass(found, ours)
        else None
    )


def takes_spec(kind: type) -> bool:
    return "spec" in inspect.signature(kind).parameters


def overrides(kind: type, method: str) -> bool:
    base = LightningModule if issubclass(kind, LightningModule) else LightningDataModule
    return getattr(kind, method, None) is not getattr(base, method, None)


def missing_for_scoring(config: DictConfig) -> str | None:
    """Why the task can neither score nor export this run's model, which then has only what it logs."""
    if data := plain_class(config, "data"):
        missing = [name for name in ("recordings", "spec", "dataset") if not hasattr(data, name)]
        methods = f" and give it {', '.join(f'{name}()' for name in missing)}" if missing else ""
        return (
            f"{data.__name__} does not say which recordings it serves. Derive it from zoo.ZooData{methods}."
        )
    if not (model := plain_class(config, "model")):
        return None
    if not overrides(model, "forward"):
        return f"{model.__name__} has no forward(), which is what a device runs. Give it one."
    if not getattr(_class_of(config, "data"), "states_decoding", False):
        return (
            f"{model.__name__} does not say how its output is decoded. Derive it from zoo.Network, give it "
            "forward() and loss(), and state its method in self.spec."
        )
    return None


def without_foreign_keys(config: DictConfig, typed: Collection[str]) -> None:
    """An experiment adds keys for the zoo's own classes, such as data.augment, which a plain one lacks."""
    for group in PLAIN_BASES:
        if not (kind := plain_class(config, group)):
            continue
        if missing := [step for step in STEPS[group] if not overrides(kind, step)]:
            raise UserError(f"{kind.__name__} has no {missing[0]}(), which a training needs. Give it one.")
        arguments = inspect.signature(kind).parameters
        if any(each.kind is each.VAR_KEYWORD for each in arguments.values()):
            continue
        unknown = [key for key in map(str, config[group]) if key not in arguments and not key.startswith("_")]
        if unused := [
            key for key in unknown if not any(is_under(each, [f"{group}.{key}"]) for each in typed)
        ]:
            warn(f"{kind.__name__} takes no {', '.join(unused)}, so these keys of {group} were left out.")
        for key in unused:
            del config[group][key]
