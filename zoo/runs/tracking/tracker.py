"""Where a run's curves and results are logged: always CSV, and W&B if asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from lightning import Callback, LightningModule, Trainer
from omegaconf import DictConfig

from zoo.io.files import write_text
from zoo.runs.single.folder import HISTORY_FILE, RunFolder
from zoo.runs.tracking.wandb_run import WandbRun


class Tracker(Callback):
    """Logs a row for each epoch. Lightning's CSVLogger would drop those from before a resume."""

    def __init__(self, path: Path, wandb: WandbRun) -> None:
        self.path, self.wandb = path, wandb
        self.rows = {row["epoch"]: row for row in self._written().to_dict("records")}

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        row: dict[str, float] = {"epoch": trainer.current_epoch, "step": trainer.global_step}
        row |= {name: float(value) for name, value in sorted(trainer.callback_metrics.items())}
        row["lr"] = trainer.optimizers[0].param_groups[0]["lr"]
        if trainer.is_global_zero:
            if trainer.current_epoch not in self.rows:  # else it was logged, but cut before its checkpoint
                self.wandb.log_epoch(row)
            self.rows[trainer.current_epoch] = row
            write_text(self.path, pd.DataFrame(self.rows.values()).to_csv(index=False))

    def history(self) -> pd.DataFrame | None:
        """The losses per epoch, for a model that has epochs."""
        history = self._written()  # with several processes, another one wrote it
        return history if "val/loss" in history else None

    def _written(self) -> pd.DataFrame:
        try:
            return pd.read_csv(self.path, float_precision="round_trip")
        except (FileNotFoundError, ValueError):
            return pd.DataFrame()


@contextmanager
def tracking(config: DictConfig, run: RunFolder) -> Iterator[Tracker]:
    """Jobs of a grid share a process, so each must close its W&B run, whatever ends it."""
    tracker, failed = Tracker(run.path / HISTORY_FILE, WandbRun()), True
    try:
        if config.logger.wandb:
            tracker.wandb.start(config, run, list(tracker.rows.values()))
        yield tracker
        failed = False
    finally:
        tracker.wandb.finish(failed)
