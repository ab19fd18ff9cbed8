"""The Lightning Trainer of a run."""

import logging
import multiprocessing
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.utils import get_object
from lightning import Callback, Trainer
from lightning.fabric.utilities.exceptions import MisconfigurationException
from lightning.pytorch.callbacks import ProgressBar, TQDMProgressBar
from lightning.pytorch.loggers import Logger
from lightning.pytorch.plugins.environments import LightningEnvironment
from lightning.pytorch.strategies.launchers import _SubprocessScriptLauncher
from omegaconf import DictConfig, OmegaConf

from zoo.errors import UserError
from zoo.models.checkpoints import WholeCheckpoints
from zoo.models.network import check_precision
from zoo.runs.build import build
from zoo.runs.single.devices import device_options
from zoo.runs.single.progress import EpochLines, SayHardware
from zoo.runs.single.resources import KeepFreedMemory, LeaveCores


def make_trainer(
    config: DictConfig,
    callbacks: Sequence[Callback] = (),
    label: str = "",
    loggers: Sequence[Logger] = (),
    folder: Path | None = None,
) -> Trainer:
    """`label` begins each line of progress, so that those of parallel jobs can be told apart."""
    # The settings as objects: a key of the user's wins over our default, and their lists add to ours.
    settings = {key: value for key, value in config.trainer.items() if key != "_target_"}
    chosen = build({"trainer": {"_target_": "builtins.dict", **settings}}, "trainer")
    callbacks = [*callbacks, *_listed(chosen, "callbacks", Callback)]
    workers = OmegaConf.select(config, "data.workers")  # `auto` starts none beside a training on the CPU
    own_bar = any(isinstance(callback, ProgressBar) for callback in callbacks)
    with_bar = chosen.pop("enable_progress_bar", own_bar or _is_watched())
    options = {"enable_model_summary": False, "num_sanity_val_steps": 0, "default_root_dir": folder} | {
        "logger": [*loggers, *_listed(chosen, "logger", Logger)] or False,
        "plugins": [WholeCheckpoints(), OwnProcesses(), *_listed(chosen, "plugins", object)],
        "callbacks": [
            *callbacks,
            LeaveCores(workers if isinstance(workers, int) else 0),
            KeepFreedMemory(),
            SayHardware(label),
            *([EpochLines(label)] if not with_bar else [] if own_bar else [TQDMProgressBar()]),
        ],
        "enable_progress_bar": with_bar,
    }
    options |= chosen | device_options(chosen)
    try:
        trainer = get_object(config.trainer._target_)(**options)
    except MisconfigurationException as error:
        hint = " Try trainer=cpu." if "backend" in str(error) or "ccelerator" in str(error) else ""
        raise UserError(f"The trainer config cannot be used here: {error}{hint}") from error
    except (TypeError, ValueError, ImportError) as error:
        raise UserError(f"The trainer config cannot be used: {error}") from error
    check_precision(trainer.precision)
    if isinstance(trainer.strategy.launcher, _SubprocessScriptLauncher) or trainer.num_nodes > 1:
        raise UserError(
            "This strategy would start the whole command again for each process. Use trainer=ddp on one "
            "machine, or hand zoo.build's model and data to a Trainer of your own."
        )
    return trainer


def _listed(chosen: dict[str, Any], key: str, kind: type) -> list[Any]:
    """Take one object, a list of them or a mapping to them out of the settings."""
    given = chosen.pop(key, None)
    given = [] if given is None else given
    items = list(given.values()) if isinstance(given, dict) else given if isinstance(given, list) else [given]
    if not all(isinstance(item, kind) for item in items):
        raise UserError(f"trainer.{key} must name {kind.__name__} classes. Use +{key}.NAME._target_=CLASS.")
    return items


def _is_watched() -> bool:
    return sys.stdout.isatty() and multiprocessing.parent_process() is None


class OwnProcesses(LightningEnvironment):
    """A job starts its own processes, also under SLURM, where Lightning would expect srun to.

    It is pickled to each, and brings along how much the job lets libraries say.
    """

    def __getstate__(self) -> tuple[Any, ...]:
        levels = {name: logging.getLogger(name).level for name in ("lightning.pytorch", "lightning.fabric")}
        return vars(self), levels, warnings.showwarning

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        attributes, levels, warnings.showwarning = state
        vars(self).update(attributes)
        for name, level in levels.items():
            logging.getLogger(name).setLevel(level)
