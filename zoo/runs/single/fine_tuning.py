"""`init=`: starting a training from a bundle's weights."""

import json
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import yaml
from omegaconf import DictConfig, OmegaConf

from zoo.data.lineage import BACKBONE
from zoo.errors import UserError
from zoo.models.building import is_our_class
from zoo.moved import with_current_targets
from zoo.runs.settings import flatten, is_under
from zoo.runtime.bundle import WEIGHTS_FILE, Bundle
from zoo.runtime.spec import Spec

if TYPE_CHECKING:
    from zoo.models.base import Model

LR_SHARE = 0.2  # of the rate that trained it from scratch, which would undo what it learned
# What the weights were made for. The rest of `data` describes the files, which are now the user's.
BOUND_GROUPS = ("model", "frontend", "data")
BOUND_DATA = ("sample_rate", "clip_s", "classes", "channels", "preset", "preset_changes", "view")
BOUND_KEYS = ("model", "frontend", *(f"data.{key}" for key in BOUND_DATA))


def implied_overrides(
    init: str, given: Mapping[str, str], defaults_of: Callable[[str], DictConfig]
) -> list[str]:
    """The bundle's experiment and settings, and a gentler learning rate, unless the user chose their own.

    A bundle may have been trained with overrides, or when its experiment had other defaults.
    """
    recipe = with_current_targets(_with_weights(init).manifest["recipe"])
    experiment = recipe["experiment"]
    implied = {"experiment": f"experiment={experiment}"}
    if given.get("experiment", experiment) == experiment:
        defaults = defaults_of(experiment)
        implied |= _departures(recipe, defaults) | _for_classes(recipe, defaults, given)
    implied = {key: override for key, override in implied.items() if not is_under(key, given)}
    if "model.lr" not in given:
        implied["model.lr"] = f"model.lr={LR_SHARE * recipe['model']['lr']:.3g}"
    if "model.frontend_lr" not in given and recipe["model"].get("frontend_lr", 0) >= recipe["model"]["lr"]:
        implied["model.frontend_lr"] = "model.frontend_lr=${model.lr}"  # one that learns fast is slowed too
    return list(implied.values())


def _departures(recipe: Mapping[str, Any], defaults: DictConfig) -> dict[str, str]:
    """Overrides, by key, that turn the defaults into the recipe."""
    groups = {
        group: OmegaConf.to_container(defaults[group], resolve=True)
        for group in BOUND_GROUPS
        if group in defaults
    }
    # `model.frontend` repeats the `frontend` group.
    theirs, ours = (
        {key: value for key, value in flatten(each, ["model.frontend"]).items() if is_under(key, BOUND_KEYS)}
        for each in (recipe, groups)
    )
    # Keys that are newer than the bundle. Hydra cannot delete a null, which asks for nothing anyway.
    overrides = {key: f"~{key}" for key, value in ours.items() if key not in theirs and value is not None}
    for key, value in theirs.items():
        if (key not in ours or ours[key] != value) and _is_harmless(key, value):
            overrides[key] = f"++{key}={json.dumps(value, ensure_ascii=False)}"
    return overrides


def _for_classes(recipe: Mapping[str, Any], defaults: DictConfig, given: Mapping[str, str]) -> dict[str, str]:
    """Overrides, by key, of the settings that hold for the experiment's classes alone."""
    try:
        classes = yaml.safe_load(given["data.classes"]) if "data.classes" in given else None
    except yaml.YAMLError:  # swept, so each job has its own
        return {}
    if not isinstance(classes := classes or ("data" not in given and recipe["data"].get("classes")), list):
        return {}
    overrides, (label, _, score) = {}, defaults.task.objective.partition("/")
    if label not in classes and _is_harmless("task.objective", classes[0]):
        overrides["task.objective"] = (
            f"task.objective={json.dumps(f'{classes[0]}/{score}', ensure_ascii=False)}"
        )
    if len(classes) != 2 and recipe["model"].get("alternate"):
        overrides["model.alternate"] = "model.alternate=false"
    return overrides


def _is_harmless(key: str, value: Any) -> bool:
    """A bundle is data. Other code than the zoo's classes runs only if the command names it."""
    if not re.fullmatch(r"[\w.]+", key):
        return False
    return (
        is_our_class(value)
        if key.endswith("._target_")
        else not re.search(r"\$|_target_", repr([key, value]))
    )


def starting_spec(spec: Spec, init: str | None) -> Spec:
    """The data's spec, with the bundle's backbone, which then need not be loaded from its source."""
    backbone = init and _with_weights(str(init)).spec.parameters.get(BACKBONE)
    return spec.using(spec.method, **{BACKBONE: backbone}) if backbone else spec


def initialise(model: "Model", init: str) -> None:
    bundle = _with_weights(init)
    for field in ("task", "method", "channels", "sample_rate"):
        ours, theirs = getattr(model.spec, field), getattr(bundle.spec, field)
        if ours != theirs:
            raise UserError(
                f"init={init} has the {field} {theirs}, but this run has {ours}. Make them agree."
            )
    if model.spec.classes == bundle.spec.classes:
        model.start_from(bundle.folder / WEIGHTS_FILE)
    else:
        model.start_with_other_classes(bundle.folder / WEIGHTS_FILE, bundle.spec.classes)


def _with_weights(init: str) -> Bundle:
    bundle = Bundle.open(init)
    if not (bundle.folder / WEIGHTS_FILE).is_file():
        raise UserError(f"init={init} has no {WEIGHTS_FILE}. Only a network can be fine-tuned.")
    return bundle
