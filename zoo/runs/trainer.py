"""The Lightning Trainer of a run."""

import sys

from lightning import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import TQDMProgressBar
from lightning.pytorch.loggers import Logger
from omegaconf import DictConfig

from zoo.runs.build import build


def make_trainer(config: DictConfig, loggers: list[Logger], callbacks: list[Callback]) -> Trainer:
    on_terminal = sys.stdout.isatty()
    return build(
        config,
        "trainer",
        logger=loggers or False,
        callbacks=[*callbacks, TQDMProgressBar() if on_terminal else EpochLines()],
        enable_progress_bar=on_terminal,
        enable_model_summary=False,
        num_sanity_val_steps=0,
        reload_dataloaders_every_n_epochs=1,  # each epoch's data follows from its number
        log_every_n_steps=1,
    )


class EpochLines(Callback):
    """Progress for a log file, where a bar would leave thousands of lines."""

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        losses = "  ".join(
            f"{name} {float(value):.4g}" for name, value in sorted(trainer.callback_metrics.items())
        )
        if trainer.is_global_zero:
            print(f"epoch {trainer.current_epoch + 1}/{trainer.max_epochs}  {losses}", flush=True)
