"""`zoo.build` and `zoo.train`: the command line's experiments and overrides, from Python."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, open_dict, read_write

from zoo.cli.hydra_app import HydraCommand
from zoo.cli.overrides import by_key, parse
from zoo.cli.train import is_grid, out_folder
from zoo.cli.train.implied import with_implied
from zoo.cli.train.job import origin_of_job, run_job
from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.network import Network
from zoo.runs.build import build_split_data, build_untrained
from zoo.runs.keys import check_all_is_read
from zoo.runs.settings import is_under, resolved
from zoo.runs.single.results import Outcome

OF_THE_TRAINER = ("trainer", "logger", "out")


def build(experiment: str | None, *overrides: str) -> tuple[Network, ZooData]:
    """An experiment's LightningModule and LightningDataModule, for a Trainer of your own.

    Args:
        experiment: A name from `zoo list`. With `init=` it may be None, and is then the bundle's.
        overrides: Settings as on the command line, such as "model.depth=4".
    """
    with _composed(experiment, overrides) as (config, _):
        typed = by_key(each for each in overrides if "=" in each)
        if misplaced := [key for key in typed if is_under(key, OF_THE_TRAINER)]:
            raise UserError(f"zoo.build makes no Trainer, so {misplaced[0]} would do nothing. Tell your own.")
        check_all_is_read(config, typed)
        config = resolved(config)
    data = build_split_data(config)
    model = build_untrained(config, data)
    if not isinstance(model, Network):
        raise UserError(f"{config.name} is no network, so no Trainer can fit it. Use zoo.train.")
    return model, data


def train(experiment: str | None, *overrides: str) -> Outcome:
    """Train, calibrate and test one model, as `zoo train` does. The arguments are those of `build`."""
    with _composed(experiment, overrides) as (config, out):
        return run_job(config, out, origin_of_job())


@contextmanager
def _composed(experiment: str | None, overrides: Sequence[str]) -> Iterator[tuple[DictConfig, Path]]:
    """The config and its folder. The caller may be a Hydra app itself, whose state is put back."""
    if wrong := [each for each in overrides if not isinstance(each, str)]:
        raise UserError(f"Each override is a string such as 'model.depth=4', and {wrong[0]!r} is none.")
    arguments = [f"experiment={experiment}"] * (experiment is not None) + list(overrides)
    command = with_implied(HydraCommand.parse("train", arguments))
    config, callers = command.first_config(), HydraConfig.instance().cfg
    if is_grid(command, config) or any(parse(each).is_sweep_override() for each in command.overrides):
        raise UserError(
            "These overrides ask for several runs. Give each key one value, or use `zoo train -m`."
        )
    try:
        out = out_folder(command, config)
        job = config.copy()
        with read_write(job), open_dict(job):
            del job["hydra"]
        with command.own_errors():
            yield job, out
    finally:
        HydraConfig.instance().cfg = callers
