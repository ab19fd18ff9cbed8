"""Stopping a training that its search has given up on."""

from collections.abc import Callable

from lightning import Callback, LightningModule, Trainer


class StopIfHopeless(Callback):
    """Ends the fit after an epoch, with its checkpoint saved, so that the run can still be resumed."""

    def __init__(self, is_hopeless: Callable[[], bool]) -> None:
        self.is_hopeless = is_hopeless

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        # Only the first process is sure to have written this epoch's scores.
        if trainer.strategy.broadcast(trainer.is_global_zero and self.is_hopeless()):
            trainer.should_stop = True
