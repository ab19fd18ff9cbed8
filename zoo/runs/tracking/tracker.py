"""A run's loggers: always CSV, and W&B and any others that its config names."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from lightning import Callback, LightningModule, Trainer
from lightning.pytorch.loggers import Logger
from omegaconf import DictConfig, OmegaConf

from zoo.errors import UserError
from zoo.models.building import build
from zoo.models.monitors import VAL_LOSS, has_validated
from zoo.models.network import Network
from zoo.runs.single.folder import HISTORY_FILE, RunFolder
from zoo.runs.tracking.history import HistoryLogger
from zoo.runs.tracking.wandb_run import WandbRun

WANDB_KEYS = ("wandb", "project", "entity", "tags", "artifacts", "audio")


class Tracker(Callback):
    """Hands each epoch to the loggers as one row, before its checkpoint is saved.

    Lightning would log the training loss after that, and a run that is cut there would lose it.
    """

    def __init__(self, path: Path, wandb: WandbRun, others: Sequence[Logger] = ()) -> None:
        self.csv, self.wandb, self.others = HistoryLogger(path), wandb, others

    @property
    def rows(self) -> dict[int, dict[str, Any]]:
        return self.csv.rows

    @property
    def loggers(self) -> list[Logger]:
        return [self.csv, *self.wandb.loggers, *self.others]

    def setup(self, trainer: Trainer, pl_module: LightningModule, stage: str) -> None:
        if isinstance(pl_module, Network):
            pl_module.logs_itself = False

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        epoch, validated = trainer.current_epoch, has_validated(trainer)
        row = {
            name: float(value)
            for name, value in sorted(trainer.callback_metrics.items())
            if validated or not name.startswith("val/")
        } | {"epoch": epoch, "lr": trainer.optimizers[0].param_groups[0]["lr"]}
        if trainer.is_global_zero:
            # The others have an epoch already that was cut between here and its checkpoint.
            others = [] if epoch in self.rows else [each for each in trainer.loggers if each is not self.csv]
            for logger in [self.csv, *others]:
                logger.log_metrics(row, trainer.global_step)
                logger.save()
            self.csv.end_epoch(epoch, trainer.global_step)

    def log_results(self, metrics: Mapping[str, float]) -> None:
        self.wandb.log_metrics(metrics)
        history = self.history()
        for logger in self.others:
            logger.log_metrics(dict(metrics), 0 if history is None else int(history["step"].max()) + 1)

    def history(self) -> pd.DataFrame | None:
        """The scores per epoch, for a model that has epochs."""
        history = self.csv.read()  # with several processes, another one wrote it
        return history if VAL_LOSS in history else None


def other_loggers(config: DictConfig, folder: Path) -> list[Logger]:
    """Each key of `logger` that names a class. A `save_dir` of null is the run's folder."""
    if not isinstance(clips := config.logger.get("audio") or 0, int) or clips < 0:
        raise UserError(f"logger.audio is {clips}. Give true, false or a number of clips.")
    loggers = []
    for name, settings in OmegaConf.to_container(config.logger, resolve=True).items():  # type: ignore[union-attr]
        group = f"logger.{name!s}"
        if name in WANDB_KEYS or settings is None:
            continue
        if not isinstance(settings, dict) or "_target_" not in settings:
            raise UserError(
                f"Nothing reads {group}. The keys are {', '.join(WANDB_KEYS)}, and +logger.NAME._target_= "
                "adds one of Lightning's loggers."
            )
        if "save_dir" in settings:
            settings["save_dir"] = settings["save_dir"] or str(folder)
        try:
            loggers.append(logger := build({group: settings}, group))
        except ModuleNotFoundError as error:
            remedy = "pip install 'vitalzoo[tensorboard]'" if name == "tensorboard" else error
            raise UserError(f"{group} needs a package that is not installed: {remedy}") from error
        if not isinstance(logger, Logger):
            raise UserError(f"{group}: {settings['_target_']} is none of Lightning's loggers.")
    return loggers


@contextmanager
def tracking(config: DictConfig, run: RunFolder, others: Sequence[Logger] = ()) -> Iterator[Tracker]:
    """Jobs of a grid share a process, so each must close its loggers, whatever ends it."""
    tracker, failed = Tracker(run.path / HISTORY_FILE, WandbRun(), others), True
    try:
        if config.logger.get("wandb"):
            tracker.wandb.start(config, run, list(tracker.rows.values()))
        yield tracker
        failed = False
    finally:
        tracker.wandb.finish(failed)
        for logger in others:
            logger.finalize("failed" if failed else "success")
