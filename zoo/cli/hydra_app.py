"""Running a function under Hydra, with its errors as ours."""

import logging
import os
import re
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

import hydra
from hydra.errors import ConfigCompositionException, HydraException, MissingConfigException
from omegaconf import DictConfig
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from zoo.cli.hydra_internals import argument_parser, compose
from zoo.cli.overrides import by_key, listed_values, parse, suggestion, with_quotes
from zoo.cli.sweeper import admitting_sweeper, register_sweeper
from zoo.data.cache import keep_library_files_in_cache
from zoo.errors import UserError
from zoo.runs.keys import check_all_is_read
from zoo.runs.settings import flatten

CONFIGS = "pkg://zoo.conf"
UNKNOWN_KEY = re.compile(r"Could not override '(.+?)'")
EXTRAS = {"joblib": "joblib", "ray": "ray", "submitit": "slurm"}  # by plugin
WRAPPED_MODELS = (
    "model=cnn, lstm, tcn and bilstm are for the sensor_ and sound_ experiments. "
    "The others take models such as frame_tcn, window_cnn or rate_tcn."
)


@dataclass(frozen=True)
class HydraCommand:
    config_name: str
    overrides: Sequence[str]
    flags: Sequence[str]
    options: Namespace  # the flags, parsed

    @classmethod
    def parse(cls, config_name: str, arguments: Sequence[str]) -> "HydraCommand":
        register_sweeper()
        parser = argument_parser()
        parser.prog, parser.usage = f"zoo {config_name}", "%(prog)s [-m] key=value ..."
        options = parser.parse_intermixed_args(arguments)
        flags = [argument for argument in arguments if argument not in options.overrides]
        overrides = with_quotes(options.overrides, options.multirun)
        return cls(options.config_name or config_name, overrides, flags, options)

    @property
    def only_shows(self) -> bool:
        flags = self.options
        return bool(flags.help or flags.hydra_help or flags.cfg or flags.info or flags.shell_completion)

    def first_config(self) -> DictConfig:
        """The config of the first job, with Hydra's own node."""
        with self.own_errors():
            return self._compose(self.overrides)

    def run(self, job: Callable[[DictConfig], Any], grid: bool = False) -> None:
        """A grid's jobs may run in other processes, and report their own errors."""
        keep_library_files_in_cache()
        find_own_code()
        mistakes: list[Exception] = []

        def guarded(config: DictConfig) -> Any:
            try:
                return job(config)
            except (UserError, OSError, OmegaConfBaseException) as error:
                mistakes.append(error)  # raised below, as Hydra would print a line of its own first

        if self.options.multirun and self.options.cfg:  # Hydra can show no sweep
            raise UserError(f"--cfg {self.options.cfg} shows one job. Leave out -m, or use --cfg job.")
        app = hydra.main(CONFIGS, self.config_name, version_base="1.3")(job if grid else guarded)
        with (
            self.own_errors(),
            patch.object(sys, "argv", [sys.argv[0], *self.overrides, *self.flags]),
            patch.dict(os.environ, HYDRA_FULL_ERROR="1"),  # raise errors, rather than print them and exit
            _own_wandb_service(),
            admitting_sweeper(),
        ):
            app()
            if mistakes:
                raise mistakes[0]

    def _compose(self, overrides: Sequence[str]) -> DictConfig:
        first = []
        for argument in overrides:
            override = parse(argument)
            if not override.is_sweep_override():
                first.append(argument)
            else:
                first += [f"{override.get_key_element()}={value}" for value in listed_values(override)[:1]]
        return compose(self.options.config_path or CONFIGS, self.options.config_dir, self.config_name, first)

    @contextmanager
    def own_errors(self) -> Iterator[None]:
        try:
            yield
        except MissingMandatoryValue as error:
            raise UserError(f"{error.full_key}= is needed. See --help.") from error
        except MissingConfigException as error:
            raise UserError(_no_such_option(error)) from error
        except (HydraException, OmegaConfBaseException) as error:
            raise UserError(self._explain(str(error))) from error

    def _explain(self, message: str) -> str:
        if unknown := UNKNOWN_KEY.match(message):
            if unknown[1].startswith("search.") and "search" not in by_key(self.overrides):
                return f"{unknown[1]} is a setting of a search. Add search=optuna."
            hint = suggestion(unknown[1], self._known_keys(self.overrides))
            return (
                f"There is no setting {unknown[1]}.{hint} `--cfg job` lists them all, and + adds a new one."
            )
        if re.search(r"Interpolation key 'wrapper\.", message):
            return WRAPPED_MODELS
        if ambiguous := re.match(r"Ambiguous value for argument '(.+?)=(.*)'", message):
            key, value = ambiguous.groups()
            as_text = shlex.quote(f'{key}="{value}"')
            return f"{key}={value} has several values. Add -m to train a grid, or quote it twice: {as_text}"
        return message.partition("Config search path")[0].strip()

    def _known_keys(self, overrides: Sequence[str]) -> list[str]:
        try:
            config = self._compose(overrides)
        except ConfigCompositionException as error:
            unknown = UNKNOWN_KEY.match(str(error))
            rest = [each for each in overrides if unknown and unknown[1] not in by_key([each])]
            return self._known_keys(rest) if len(rest) < len(overrides) else []
        return [*flatten(config), *config.hydra.runtime.choices]


@contextmanager
def _own_wandb_service() -> Iterator[None]:
    """Ends a W&B service that the command started: the variable by which DDP finds it ends here too."""
    inherited = "WANDB_SERVICE" in os.environ
    try:
        yield
    finally:
        if not inherited and "WANDB_SERVICE" in os.environ and "wandb" in sys.modules:
            with suppress(Exception):  # a failure of W&B never costs a run
                sys.modules["wandb"].teardown()


def _no_such_option(error: MissingConfigException) -> str:
    group, _, option = str(error.missing_cfg_file).rpartition("/")
    options = [name for name in error.options or () if not name.startswith("_")]
    plugin = option.partition("_")[0]
    if group.startswith("hydra/") and plugin in EXTRAS and not any(plugin in name for name in options):
        return f"{option} needs a Hydra plugin. Install it: pip install 'vitalzoo[{EXTRAS[plugin]}]'"
    if not options:
        return str(error).partition("Config search path")[0].strip()
    return f"There is no {group} {option}.{suggestion(option, options)} Choose from {', '.join(options)}."


def run_with_hydra(config_name: str, job: Callable[[DictConfig], Any], arguments: Sequence[str]) -> None:
    def checked(options: DictConfig) -> Any:
        check_all_is_read(options, command=config_name)
        return job(options)

    HydraCommand.parse(config_name, arguments).run(checked)


def find_own_code() -> None:
    """Lets a `_target_` name a module of the current folder. Last on the path, where it can hide nothing."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def quieten_lightning() -> None:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # Lightning imports it
    import lightning  # noqa: F401 (it sets its loggers' levels on import)

    for name in ("lightning.pytorch", "lightning.fabric"):
        logging.getLogger(name).setLevel(logging.WARNING)
