"""The optimiser, scheduler and callbacks that a network gets where none were chosen. Needs no torch."""

from collections.abc import Mapping
from typing import Any

from zoo.errors import UserError

VAL_LOSS = "val/loss"
LAST = "last"  # as a checkpoint's `monitor`: the newest epoch that has a finite loss counts as the best
CHECKPOINT = "zoo.models.checkpoints.BestAndLast"
EARLY_STOPPING = "zoo.models.checkpoints.LateEarlyStopping"
ADAMW = {"_target_": "torch.optim.AdamW"}
ONE_CYCLE = {"_target_": "torch.optim.lr_scheduler.OneCycleLR", "interval": "step", "pct_start": 0.15}
USUAL_PATIENCE = 5


def training_settings(chosen: Mapping[str, Any], model: Mapping[str, Any]) -> dict[str, Any]:
    """The groups `optimizer`, `scheduler` and `callbacks`, with their gaps filled from the model's settings.

    A callback that is set to null is left out, so `early_stopping: null` overrules `model.patience`.
    """
    callbacks = chosen.get("callbacks") or {}
    if not isinstance(callbacks, Mapping):
        raise UserError("callbacks takes a name for each, as in +callbacks.mine._target_=my.Callback.")
    if model.get("patience") and "early_stopping" not in callbacks:
        callbacks = {**callbacks, "early_stopping": {"_target_": EARLY_STOPPING}}
    return {
        "optimizer": chosen.get("optimizer") or ADAMW,
        "scheduler": chosen.get("scheduler") or (ONE_CYCLE if model.get("one_cycle") else {"_target_": None}),
        "callbacks": {
            name: callback_settings(name, own, model) for name, own in callbacks.items() if own is not None
        },
    }


def callback_settings(name: str, settings: Any, model: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(settings, Mapping) or "_target_" not in settings:
        raise UserError(f"callbacks.{name} names no class. Add +callbacks.{name}._target_=, or leave it out.")
    by_class: dict[str, dict[str, Any]] = {
        CHECKPOINT: {"monitor": LAST if model.get("keep_last") else VAL_LOSS},
        EARLY_STOPPING: {
            "monitor": VAL_LOSS,
            "patience": model.get("patience") or USUAL_PATIENCE,
            "first_epoch": model.get("warmup_epochs", 0),
        },
    }
    defaults = by_class.get(settings["_target_"], {})
    return {**settings} | {key: value for key, value in defaults.items() if settings.get(key) is None}
