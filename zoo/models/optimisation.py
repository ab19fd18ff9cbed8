"""A network's optimiser and scheduler: the chosen groups, with its own `lr` and the like as defaults."""

import inspect
import math
import sys
from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

import torch
from torch.optim import Optimizer
from torch.optim.lr_scheduler import ReduceLROnPlateau

from zoo.errors import UserError
from zoo.models.building import build
from zoo.models.monitors import VAL_LOSS, mode_of
from zoo.models.trainable import Trainable

FEWEST_STEPS = 10  # a warm-up needs a few
NEVER = sys.maxsize  # as the frequency at which Lightning steps a scheduler
LENGTH_KEYS = ("total_steps", "_schedule_phases", "T_max")  # of a scheduler's state


def make_optimizer(network: Trainable, groups: list[dict[str, Any]], fused: bool) -> Optimizer:
    # Each group has its rate from `network.lr`, which is where Lightning's tuner puts one too.
    settings = {**network.training_settings()["optimizer"], "lr": network.lr}
    defaults = {"weight_decay": network.weight_decay} | ({"fused": True} if fused else {})
    return _build("optimizer", settings, defaults, groups)


def make_scheduler(network: Trainable, optimizer: Optimizer, steps: float, epochs: float) -> dict | None:
    """As `configure_optimizers` returns it. A schedule that has a length spans the whole training."""
    settings = dict(network.training_settings()["scheduler"])
    if not any(value is not None for value in settings.values()):
        return None
    interval, monitor = settings.pop("interval", "epoch"), settings.pop("monitor", None)
    if interval not in ("step", "epoch"):
        raise UserError(f"scheduler.interval is {interval!r}. Choose step or epoch.")
    length = max(FEWEST_STEPS, steps) if interval == "step" else epochs
    defaults: dict[str, Any] = {
        "max_lr": [group["lr"] for group in optimizer.param_groups],
        # One cycle would overwrite a momentum that the user gave.
        "cycle_momentum": "betas" in optimizer.defaults
        and "betas" not in (network.hparams.get("optimizer") or ()),
    } | dict.fromkeys(["total_steps", "T_max"], int(length) if math.isfinite(length) else -1)
    if "Plateau" in str(settings.get("_target_")):  # to CyclicLR, `mode` means something else
        direction = settings.get("mode") or network.direction_of(monitor or VAL_LOSS)
        settings["mode"] = mode_of(network.monitor(monitor or VAL_LOSS), direction, "+scheduler.mode=")
    if not math.isfinite(length) and ({"total_steps", "T_max"} & _arguments("scheduler", settings)) - {
        *settings
    }:
        raise UserError("This schedule needs an end. Give the Trainer max_epochs, or choose scheduler=none.")
    scheduler = _build("scheduler", settings, defaults, optimizer)
    if isinstance(scheduler, ReduceLROnPlateau):
        # The network steps it. Lightning would do so after the checkpoint, and a resumed run would lose that.
        return {"scheduler": scheduler, "monitor": network.monitor(monitor or VAL_LOSS), "frequency": NEVER}
    if monitor:
        raise UserError("scheduler.monitor is for scheduler=plateau. Leave it out.")
    return {"scheduler": scheduler, "interval": interval}


def length_of(scheduler: Any) -> dict[str, Any]:
    return {key: value for key, value in scheduler.state_dict().items() if key in LENGTH_KEYS}


def check_optimisation(network: Trainable) -> None:
    """Build both for a stand-in parameter, so that a wrong key is told before any work."""
    groups = [
        {"params": [torch.zeros(1, requires_grad=True)], "lr": g["lr"]} for g in network.parameter_groups()
    ]
    make_scheduler(network, make_optimizer(network, groups, fused=False), FEWEST_STEPS, FEWEST_STEPS)


def _build(group: str, settings: Mapping[str, Any], defaults: Mapping[str, Any], subject: Any) -> Any:
    """With those of `defaults` that the class takes."""
    taken = _arguments(group, settings)
    return build(
        {group: {key: defaults[key] for key in defaults if key in taken} | {**settings}}, group, subject
    )


def _arguments(group: str, settings: Mapping[str, Any]) -> set[str]:
    if not settings.get("_target_"):
        raise UserError(f"The {group} config names no class. Choose {group}=, or give +{group}._target_=.")
    try:
        return set(inspect.signature(resolve_name(settings["_target_"])).parameters)
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise UserError(f"The {group} config cannot be used: {error}") from error
