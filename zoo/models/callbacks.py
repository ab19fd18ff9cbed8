"""A network's callbacks, built from its settings."""

from typing import Any

from lightning import Callback

from zoo.errors import UserError
from zoo.models.building import build
from zoo.models.defaults import CHECKPOINT, EARLY_STOPPING
from zoo.models.trainable import Trainable


def callbacks_of(network: Trainable) -> list[Callback]:
    return [_built(network, name, own) for name, own in network.training_settings()["callbacks"].items()]


def _built(network: Trainable, name: str, settings: dict[str, Any]) -> Callback:
    group = f"callbacks.{name}"
    if monitor := settings.get("monitor"):
        settings["monitor"] = network.monitor(monitor)
        if settings["_target_"] in (CHECKPOINT, EARLY_STOPPING):
            settings["mode"] = settings.get("mode") or network.direction_of(monitor)
    callback = build({group: settings}, group)
    if not isinstance(callback, Callback):
        raise UserError(f"{group}: {settings['_target_']} is no lightning.Callback. Derive it from that.")
    return callback
