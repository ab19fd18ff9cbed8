"""Running a function under Hydra, with its errors as ours."""

import logging
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any
from unittest.mock import patch

import hydra
from hydra.errors import HydraException, OverrideParseException
from omegaconf import DictConfig
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from zoo.errors import UserError


def run_with_hydra(config_name: str, job: Callable[[DictConfig], Any], arguments: Sequence[str]) -> None:
    app = hydra.main("pkg://zoo.conf", config_name, version_base="1.3")(job)
    try:
        # HYDRA_FULL_ERROR makes Hydra raise errors rather than print them and exit.
        with (
            patch.object(sys, "argv", [sys.argv[0], *arguments]),
            patch.dict(os.environ, HYDRA_FULL_ERROR="1"),
        ):
            app()
    except OverrideParseException as error:
        key, _, value = error.override.partition("=")
        raise UserError(
            f"Cannot read {error.override}. Write key=value, and quote a value that has spaces, commas, "
            f"brackets, = or accents twice: \"{key}='{value}'\""
        ) from error
    except MissingMandatoryValue as error:
        raise UserError(f"{error.full_key}= is needed. See --help.") from error
    except (HydraException, OmegaConfBaseException) as error:
        if unknown := re.match(r"Could not override '(.+?)'", str(error)):
            raise UserError(f"There is no setting {unknown[1]}. `--cfg job` lists them all.") from error
        raise UserError(str(error).partition("Config search path")[0].strip()) from error


def quieten_lightning() -> None:
    import lightning  # noqa: F401 (it sets its loggers' levels on import)

    for name in ("lightning.pytorch", "lightning.fabric"):
        logging.getLogger(name).setLevel(logging.WARNING)
