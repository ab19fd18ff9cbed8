"""From settings to the objects that they name."""

import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import DictConfig

from zoo.errors import UserError
from zoo.moved import current_name
from zoo.plugins.registry import task_modules

OUR_CLASS = re.compile(r"zoo\.(models|nets|data|tasks)(\.\w+)+")


def build(config: DictConfig | Mapping[str, Any], group: str, *arguments: Any, **keywords: Any) -> Any:
    """Instantiate one group. Its constructor is its schema, so an unknown key fails here, before any work."""
    try:
        return instantiate(config[group], _partial_=True, _convert_="all")(*arguments, **keywords)
    except InstantiationException as error:
        cause = error.__cause__ or error
        if isinstance(cause, UserError | OSError):
            raise cause from None
        raise UserError(f"The {group} config cannot be used: {cause}") from error
    except (TypeError, ValueError) as error:
        raise UserError(f"The {group} config cannot be used: {error}") from error


def build_callable(config: DictConfig | Mapping[str, Any], group: str) -> Any:
    """An instance of the class that the group names, or its function with the other keys as arguments."""
    settings = dict(config[group]) if isinstance(config[group], Mapping) else {}
    if "_target_" not in settings:
        raise UserError(f"The {group} config names no class. Choose {group}=, or give +{group}._target_=.")
    with suppress(ImportError, AttributeError, ValueError):  # `build` explains these
        if inspect.isfunction(function := resolve_name(settings.pop("_target_"))):
            return partial(function, **{key: value for key, value in settings.items() if key != "_partial_"})
    return build(config, group)


def is_our_class(target: Any) -> bool:
    """Whether a `_target_` from a bundle, which may come from anyone, is safe to build.

    Those of the zoo's models, networks, data and tasks are, and an installed task's counterparts of them.
    """
    if not isinstance(target, str) or not re.fullmatch(r"\w+(\.\w+)+", target):
        return False
    is_plugins = target.partition(".")[0] in task_modules() - {"zoo"}
    if not is_plugins and not OUR_CLASS.fullmatch(target):
        return False
    target = current_name(target)
    try:
        found = resolve_name(target)
    except (ImportError, AttributeError):
        return False
    # By where it was defined: a dotted name can lead through our modules to whatever they import.
    if not inspect.isclass(found) or f"{found.__module__}.{found.__qualname__}" != target:
        return False
    if not is_plugins or (is_dataclass(found) and hasattr(found, "write")):  # a simulator has no base class
        return True
    return any(OUR_CLASS.match(b.__module__) or b.__module__.startswith("torch.nn.") for b in found.__mro__)


def targets_in(settings: Any) -> Iterator[Any]:
    if isinstance(settings, dict):
        yield from [settings["_target_"]] if "_target_" in settings else []
        settings = list(settings.values())
    if isinstance(settings, list):
        for item in settings:
            yield from targets_in(item)
