"""The Lightning Trainer of a run."""

import logging
import multiprocessing
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import torch
from lightning import Callback, LightningModule, Trainer
from lightning.fabric.utilities.exceptions import MisconfigurationException
from lightning.pytorch.callbacks import TQDMProgressBar
from lightning.pytorch.plugins.environments import LightningEnvironment
from omegaconf import DictConfig, OmegaConf

from zoo.errors import UserError
from zoo.models.checkpoints import WholeCheckpoints
from zoo.runs.build import build
from zoo.runs.single.resources import KeepFreedMemory, LeaveCores


def make_trainer(config: DictConfig, callbacks: Sequence[Callback] = (), label: str = "") -> Trainer:
    """`label` begins each line of progress, so that those of parallel jobs can be told apart."""
    with_bar = sys.stdout.isatty() and multiprocessing.parent_process() is None
    try:
        return build(
            config,
            "trainer",
            logger=False,  # see tracking.py
            callbacks=[
                *callbacks,
                LeaveCores(OmegaConf.select(config, "data.workers", default=0)),
                KeepFreedMemory(),
                TQDMProgressBar() if with_bar else EpochLines(label),
            ],
            plugins=[WholeCheckpoints(), OwnProcesses()],
            enable_progress_bar=with_bar,
            enable_model_summary=False,
            num_sanity_val_steps=0,
            reload_dataloaders_every_n_epochs=1,  # each epoch's data follows from its number
            use_distributed_sampler=False,  # it pads with repeats; ZooData shares out each batch instead
            sync_batchnorm=config.trainer.get("sync_batchnorm", False) and _on_gpu(config),
        )
    except MisconfigurationException as error:
        raise UserError(f"The trainer config cannot be used here: {error} Try trainer=cpu.") from error


def _on_gpu(config: DictConfig) -> bool:
    return config.trainer.accelerator != "cpu" and torch.cuda.is_available()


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


class EpochLines(Callback):
    """Progress for a log file, where a bar would leave thousands of lines."""

    def __init__(self, label: str) -> None:
        self.label = label

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        losses = (f"{name} {float(value):.4g}" for name, value in sorted(trainer.callback_metrics.items()))
        line = "  ".join([self.label, f"epoch {trainer.current_epoch + 1}/{trainer.max_epochs}", *losses])
        if trainer.is_global_zero:
            print(line.lstrip(), flush=True)
