"""zoo train"""

from collections.abc import Sequence
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from hydra.types import RunMode
from omegaconf import DictConfig

from zoo.cli.hydra_app import HydraCommand
from zoo.cli.overrides import by_key
from zoo.cli.train.implied import with_implied
from zoo.cli.train.showing import show_job
from zoo.runs.settings import BOOKKEEPING, folder_name, is_under, wandb_sweep


def main(arguments: Sequence[str]) -> int:
    command = with_implied(HydraCommand.parse("train", arguments))
    if command.options.cfg == "job":
        show_job(command)
        return 0
    if command.only_shows:
        command.run(print)
        return 0
    first = command.first_config()  # before the slow imports, so that a misspelt key is told at once
    from zoo.cli.train.grid import run_grid
    from zoo.cli.train.job import run_alone

    out = out_folder(command, first)
    if is_grid(command, first):
        return run_grid(command, first, out)
    command.run(lambda config: run_alone(config, out))
    return 0


def is_grid(command: HydraCommand, first: DictConfig) -> bool:
    return command.options.multirun or first.hydra.mode == RunMode.MULTIRUN


def out_folder(command: HydraCommand, first: DictConfig) -> Path:
    """Without out=, the same command finds its folder again and no other command shares it."""
    setup_globals()
    HydraConfig.instance().set_config(first)  # for ${hydra:...}
    with command.own_errors():
        out, name = first.out, str(first.name)
    if out is not None:
        return Path(str(out)).expanduser().absolute()
    if sweep := wandb_sweep():
        return Path.cwd() / "runs" / folder_name({"sweep": sweep})
    settings = by_key(each for each in command.overrides if each != f"experiment={name}")
    ignored = {*BOOKKEEPING} - {"grid", "search"}
    kept = {key: value for key, value in settings.items() if not is_under(key, ignored)}
    return Path.cwd() / "runs" / folder_name(kept, f"{name}-grid" if is_grid(command, first) else name)
