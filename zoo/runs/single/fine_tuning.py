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
from zoo.runs.single.lineage import lineage_of_bundle
from zoo.runtime.bundle import WEIGHTS_FILE, Bundle
from zoo.runtime.spec import Spec

if TYPE_CHECKING:
    from zoo.models.base import Model

LR_SHARE = 0.2  # of the learning rate from scratch, which would undo what the bundle has learned
# The settings that the weights depend on, and how columns are read. The rest of `data` is the user's own.
BOUND_GROUPS = ("model", "frontend", "data")
BOUND_DATA = (
    *("sample_rate", "channels", "sensors", "clip_s", "window_s", "max_gap_s", "preset", "preset_changes"),
    *("view", "classes", "target", "label_column", "reading", "readings"),
)
BOUND_KEYS = ("model", "frontend", *(f"data.{key}" for key in BOUND_DATA))
BY_CHANNEL = re.compile(r"(data\.reading(?:s\.\w+)?\.(?:columns|units))\.(.+)")  # these end in a user's name


def implied_overrides(
    init: str, given: Mapping[str, str], defaults_of: Callable[[str], DictConfig]
) -> list[str]:
    """The bundle's experiment and settings, and a gentler learning rate, unless the user chose their own.

    A bundle may have been trained with overrides, or when its experiment had other defaults.
    """
    bundle = _with_weights(init)
    recipe = with_current_targets(bundle.manifest["recipe"])
    experiment = recipe["experiment"]
    implied = {"experiment": f"experiment={experiment}"}
    if given.get("experiment", experiment) == experiment:
        defaults = defaults_of(experiment)
        implied |= _departures(recipe, defaults, given) | _for_classes(recipe, defaults, given)
    implied = {key: override for key, override in implied.items() if not is_under(key, given)}
    if "model.lr" not in given:
        share = 1 if _was_fine_tuned(bundle) else LR_SHARE
        implied["model.lr"] = f"model.lr={share * recipe['model']['lr']:.3g}"
    if "model.frontend_lr" not in given and recipe["model"].get("frontend_lr", 0) >= recipe["model"]["lr"]:
        implied["model.frontend_lr"] = "model.frontend_lr=${model.lr}"  # a fast front-end is slowed too
    return list(implied.values())


def _was_fine_tuned(bundle: Bundle) -> bool:
    """Then its learning rate is a reduced one already. A backbone's weights do not reduce it."""
    backbone = bundle.spec.parameters.get(BACKBONE) or {}
    parents = lineage_of_bundle(bundle).ancestors[:1]
    return any(each.role == "init" and each.name != backbone.get("name") for each in parents)


def _departures(recipe: Mapping[str, Any], defaults: DictConfig, given: Mapping[str, str]) -> dict[str, str]:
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
        if (key not in ours or ours[key] != value) and _is_harmless(key, value) and not is_under(key, given):
            overrides[key] = _override(key, value)
    return overrides


def _override(key: str, value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    if not (named := BY_CHANNEL.fullmatch(key)) or re.fullmatch(r"[A-Za-z]\w*", named[2], re.ASCII):
        return f"++{key}={text}"
    if re.search(r"""[^ -~]|['"#&;<>!^`~$\\]""", named[2]):
        raise UserError(
            f"init= cannot pass on the setting {key}, as Hydra cannot read that name. "
            f"Give {named[1]} yourself, with plain names."
        )
    # Such a name is allowed only as a key of a dictionary.
    name = re.sub(r"[()\[\]{}:=, ]", r"\\\g<0>", named[2])
    return f"++{named[1]}={{{name}:{text}}}"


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
    """A bundle is data: it may name the zoo's classes, but no other code and no interpolation."""
    if not re.fullmatch(r"[\w.]+", key) and not BY_CHANNEL.fullmatch(key):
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
    if "ensemble" in bundle.manifest:
        raise UserError(f"init={init} is an ensemble. Start from one of the runs that it was made from.")
    return bundle
