"""`init=`: starting a training from a bundle's weights."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from zoo.errors import UserError
from zoo.runtime.bundle import WEIGHTS_FILE, Bundle

if TYPE_CHECKING:
    from zoo.models.base import Model

LR_SHARE = 0.2  # of the rate that trained it from scratch, which would undo what it learned


def implied_overrides(init: str, given: Mapping[str, str]) -> list[str]:
    """The bundle's experiment and a gentler learning rate, unless the user chose their own."""
    recipe = _with_weights(init).manifest["recipe"]
    implied = {"experiment": recipe["experiment"], "model.lr": f"{LR_SHARE * recipe['model']['lr']:.3g}"}
    return [f"{key}={value}" for key, value in implied.items() if key not in given]


def initialise(model: "Model", init: str) -> None:
    bundle = _with_weights(init)
    for field in ("task", "method", "classes", "channels", "sample_rate"):
        ours, theirs = getattr(model.spec, field), getattr(bundle.spec, field)
        if ours != theirs:
            raise UserError(
                f"init={init} has the {field} {theirs}, but this run has {ours}. Make them agree."
            )
    model.start_from(bundle.folder / WEIGHTS_FILE)


def _with_weights(init: str) -> Bundle:
    bundle = Bundle.open(init)
    if not (bundle.folder / WEIGHTS_FILE).is_file():
        raise UserError(f"init={init} has no {WEIGHTS_FILE}. Only a network can be fine-tuned.")
    return bundle
