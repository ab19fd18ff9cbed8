"""Which classes a checkpoint may name. `weights_only` would be no protection if its settings ran any code."""

import inspect
import json
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from lightning import Callback, LightningDataModule
from torch import nn, optim

from zoo.errors import UserError
from zoo.models.building import is_our_class, targets_in

PARTS = (nn.Module, optim.Optimizer, optim.lr_scheduler.LRScheduler, Callback, LightningDataModule)


def check_safe_to_build(settings: Mapping[str, Any], path: Any) -> None:
    """It may name the zoo's classes, the parts of a training from any library, and the user's own code."""
    if "${" in json.dumps(settings, default=str):
        raise UserError(
            f"{path} has an interpolation in its settings, which no training writes. Train again."
        )
    for target in targets_in(dict(settings)):
        if target is None or is_our_class(target):
            continue
        try:
            found = resolve_name(target)
        except (ImportError, AttributeError, ValueError, TypeError) as error:
            raise UserError(f"{path} needs {target} ({error}). Work in its folder, or install it.") from error
        if not (_is_part(found) or _is_users(found)):
            raise UserError(f"{path} asks for {target}, which is no part of a model and will not be run.")


def _is_part(found: Any) -> bool:
    """Also what derives from one of the zoo's own classes, such as a task or an augmentation."""
    return inspect.isclass(found) and (
        issubclass(found, PARTS) or any(is_our_class(f"{c.__module__}.{c.__name__}") for c in found.__mro__)
    )


def _is_users(found: Any) -> bool:
    module = sys.modules.get(getattr(found, "__module__", None) or "")
    if module is None or module.__name__.partition(".")[0] in ("zoo", *sys.stdlib_module_names):
        return False
    if not (file := getattr(module, "__file__", None)):
        return module.__name__ == "__main__"
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not installed and not Path(file).is_relative_to(sysconfig.get_path("stdlib"))
