"""Fitting a network in a run's folder: resuming, signals, and the weights that are kept."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lightning import Callback, LightningModule, Trainer
from lightning.pytorch.utilities.exceptions import SIGTERMException
from torch.multiprocessing import ProcessRaisedException

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Workspace
from zoo.models.callbacks import callbacks_of
from zoo.models.checkpoints import BEST_CHECKPOINT, LAST_CHECKPOINT, BestAndLast, read_weights
from zoo.models.trainable import Trainable


def fit_network(
    network: Trainable,
    data: ZooData,
    workspace: Workspace,
    module: LightningModule | None = None,
    first_callbacks: Sequence[Callback] = (),
) -> None:
    """`module` is what the Trainer gets, where that is not the network itself."""
    folder, resume = workspace.folder, workspace.folder / LAST_CHECKPOINT
    if resume.exists():
        read_weights(resume, "Delete it to train from the start.")
    callbacks = callbacks_of(network)
    if not any(isinstance(callback, BestAndLast) and callback.folder is None for callback in callbacks):
        callbacks.append(BestAndLast(keep_last=network.keep_last))
    for callback in callbacks:
        if isinstance(callback, BestAndLast):
            callback.folder = callback.folder or folder
    trainer = workspace.make_trainer([*first_callbacks, *callbacks, LeaveSigtermToLauncher()])
    with _interruptible():
        trainer.fit(
            network if module is None else module,
            datamodule=data,
            ckpt_path=resume if resume.exists() else None,
            weights_only=True,
        )
    if not (folder / BEST_CHECKPOINT).exists():
        resume.unlink(missing_ok=True)  # it holds nothing of worth, and would bar other settings from here
        raise UserError(
            "No epoch ended with a finite validation score. Lower model.lr, and check that "
            "trainer.max_epochs and trainer.limit_val_batches let an epoch be validated."
        )
    network.restore(folder)


class LeaveSigtermToLauncher(Callback):
    """Gives SIGTERM back to whoever handled it before Lightning, which would end the training.

    SLURM preempts with SIGTERM, which submitit ignores while it waits for the signal to requeue on.
    """

    def __init__(self) -> None:
        handler = signal.getsignal(signal.SIGTERM)
        self.handler = None if handler == signal.SIG_DFL else handler

    def __getstate__(self) -> dict[str, Any]:
        """SLURM signals the other processes of DDP too, and the first one decides for them."""
        return {"handler": self.handler and signal.SIG_IGN}

    def on_train_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if self.handler and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, self.handler)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Lightning answers Ctrl-C by ignoring further ones and exiting with 1, and SIGTERM by exiting with 0."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    except SIGTERMException:
        raise SystemExit(128 + signal.SIGTERM) from None
    except SystemExit as error:
        if not isinstance(error.__context__, KeyboardInterrupt):
            raise
        signal.signal(signal.SIGINT, handler)
        raise KeyboardInterrupt from None
    except ProcessRaisedException as error:  # a mistake that one of DDP's processes met, as text
        if (last_line := str(error).strip().rpartition("\n")[2]).startswith(
            prefix := "zoo.errors.UserError: "
        ):
            raise UserError(last_line.removeprefix(prefix)) from error
        raise
