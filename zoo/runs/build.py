"""From a config to the objects that it describes."""

import inspect
import re
from pkgutil import resolve_name
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import DictConfig

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Model
from zoo.moved import current_name
from zoo.runtime.spec import Spec

OUR_CLASS = re.compile(r"zoo\.(models|nets|data|tasks)(\.\w+)+")


def build(config: DictConfig, group: str, *arguments: Any, **keywords: Any) -> Any:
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


def build_split_data(config: DictConfig) -> ZooData:
    data = build(config, "data")
    data.divide(build(config, "split"))
    return data


def build_model(config: DictConfig, spec: Spec) -> Model:
    return build(config, "model", spec)


def is_our_class(target: Any) -> bool:
    """Whether a `_target_` from a bundle, which may come from anyone, is safe to build."""
    if not isinstance(target, str) or not OUR_CLASS.fullmatch(target):
        return False
    target = current_name(target)
    try:
        found = resolve_name(target)
    except (ImportError, AttributeError):
        return False
    # By where it was defined: a dotted name can lead through our modules to whatever they import.
    return inspect.isclass(found) and f"{found.__module__}.{found.__qualname__}" == target
