"""`zoo train --cfg job`: the settings that a training will really use."""

from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from omegaconf import OmegaConf

from zoo.cli.hydra_app import HydraCommand
from zoo.errors import UserError
from zoo.models.defaults import CHECKPOINT, callback_settings, training_settings
from zoo.moved import with_current_targets


def show_job(command: HydraCommand) -> None:
    """Print the first job's config, resolved and with the defaults that follow from its model."""
    config = command.first_config()
    setup_globals()
    HydraConfig.instance().set_config(config)  # for ${hydra:...}
    with command.own_errors():
        job = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        settings = with_current_targets(OmegaConf.to_container(job, resolve=True))
    if "one_cycle" in settings.get("model", ()):  # only the zoo's networks have these groups
        settings |= _training_groups(settings)
    if package := command.options.package:
        settings = OmegaConf.select(OmegaConf.create(settings), package.replace("_global_", ""))
        if not OmegaConf.is_config(settings):
            raise UserError(f"--package {package} is no group of this config.")
        print(f"# @package {package}")
    print(OmegaConf.to_yaml(settings), end="")


def _training_groups(settings: dict[str, Any]) -> dict[str, Any]:
    model = settings["model"]
    frozen_epochs = [model.get(key) or 0 for key in ("freeze_epochs", "freeze_body_epochs")]
    groups = training_settings(settings, model | {"warmup_epochs": max(frozen_epochs)})
    if not settings.get("optimizer"):
        groups["optimizer"] = groups["optimizer"] | {key: model[key] for key in ("lr", "weight_decay")}
    if all(each["_target_"] != CHECKPOINT for each in groups["callbacks"].values()):
        groups["callbacks"]["checkpoint"] = callback_settings("checkpoint", {"_target_": CHECKPOINT}, model)
    return groups
