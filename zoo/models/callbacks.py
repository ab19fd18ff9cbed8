"""A network's callbacks: the `callbacks` group, with its own `patience` and `keep_last` as defaults."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from lightning import Callback

from zoo.errors import UserError
from zoo.models.building import build
from zoo.models.checkpoints import LAST, BestAndLast, LateEarlyStopping
from zoo.models.monitors import OBJECTIVE, VAL_LOSS

if TYPE_CHECKING:
    from zoo.models.network import Network

USUAL_PATIENCE = 5


def callbacks_of(network: Network) -> list[Callback]:
    """A callback that is set to null is left out, and `early_stopping` then overrules `model.patience`."""
    chosen = network.hparams.get("callbacks") or {}
    if not isinstance(chosen, Mapping):
        raise UserError("callbacks takes a name for each, as in +callbacks.mine._target_=my.Callback.")
    callbacks = [_built(network, name, settings) for name, settings in chosen.items() if settings is not None]
    if network.patience and "early_stopping" not in chosen:
        callbacks.append(LateEarlyStopping(network.patience, network.warmup_epochs))
    return callbacks


def _built(network: Network, name: str, settings: Any) -> Callback:
    group = f"callbacks.{name}"
    if not isinstance(settings, Mapping) or "_target_" not in settings:
        raise UserError(f"{group} names no class. Add +{group}._target_=, or leave it out.")
    settings = dict(settings)
    if settings.get("monitor") == OBJECTIVE:
        settings["monitor"] = network.monitor(OBJECTIVE)
    by_class: dict[str, dict[str, Any]] = {
        _name_of(BestAndLast): {"monitor": LAST if network.keep_last else VAL_LOSS},
        _name_of(LateEarlyStopping): {
            "patience": network.patience or USUAL_PATIENCE,
            "first_epoch": network.warmup_epochs,
        },
    }
    defaults = by_class.get(settings["_target_"], {})
    settings |= {key: value for key, value in defaults.items() if settings.get(key) is None}
    callback = build({group: settings}, group)
    if not isinstance(callback, Callback):
        raise UserError(f"{group}: {settings['_target_']} is no lightning.Callback. Derive it from that.")
    return callback


def _name_of(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"
