"""The overrides that follow from those that the user typed."""

from dataclasses import replace
from importlib.resources import files

from omegaconf import DictConfig

from zoo.cli.hydra_app import HydraCommand
from zoo.cli.overrides import by_key, parse
from zoo.runs.settings import TRAINING_GROUPS


def with_implied(command: HydraCommand) -> HydraCommand:
    return _with_groups_of_keys(_with_recipe_of_init(command))


def _with_recipe_of_init(command: HydraCommand) -> HydraCommand:
    given = by_key(command.overrides)
    swept = any(parse(each).is_sweep_override() for each in command.overrides if "init" in by_key([each]))
    if given.get("init", "null") == "null" or swept:
        return command
    from zoo.runs.single.fine_tuning import implied_overrides

    def defaults_of(experiment: str) -> DictConfig:
        return replace(command, overrides=[f"experiment={experiment}"]).first_config()

    implied = implied_overrides(given["init"], given, defaults_of)
    return replace(command, overrides=[*implied, *command.overrides])


def _with_groups_of_keys(command: HydraCommand) -> HydraCommand:
    """`optimizer.lr=` or `callbacks.early_stopping.patience=` bring in the option that they are keys of.

    These groups are absent until they are chosen, so that stored runs keep their settings.
    """
    given = by_key(command.overrides)
    inner = {key: key.split(".") for key in given if "." in key and key.split(".")[0] in TRAINING_GROUPS}
    if not inner:
        return command
    plain = [each for each in command.overrides if not by_key([each]).keys() & inner.keys()]
    before = replace(command, overrides=plain).first_config()
    usual = {"optimizer": "adamw", "scheduler": "one_cycle" if before.model.get("one_cycle") else "none"}
    implied = [
        f"{group}={option}"
        for group, option in usual.items()
        if group in {path[0] for path in inner.values()} and not before.get(group)
        if f"{group}._target_" not in given
    ]
    present = list(before.get("callbacks") or ())
    named = dict.fromkeys(path[1] for path in inner.values() if path[0] == "callbacks")
    if missing := [
        n for n in named if _is_callback(n) and n not in present and f"callbacks.{n}._target_" not in given
    ]:
        if "," in given.get("callbacks", "") and not given["callbacks"].startswith("["):
            return command  # swept, so each job has its own
        implied.append(f"callbacks=[{','.join([*filter(_is_callback, present), *missing])}]")
    typed = [each for each in command.overrides if not by_key([each]).keys() & by_key(implied).keys()]
    return replace(command, overrides=[*implied, *typed])


def _is_callback(name: str) -> bool:
    return (files("zoo.conf") / "callbacks" / f"{name}.yaml").is_file()
