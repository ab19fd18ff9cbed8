"""The logged scores by which checkpoints, early stopping and schedulers judge an epoch."""

from lightning import Trainer

from zoo.errors import UserError
from zoo.models.defaults import VAL_LOSS
from zoo.scoring.direction import higher_is_better

TRAIN_LOSS = "train/loss"
OBJECTIVE = "objective"  # as a `monitor`, it stands for the task's objective on validation


def mode_of(monitor: str, mode: str | None = None, setting: str = "its callback's mode=") -> str:
    return "max" if higher_is_better(monitor, mode, setting) else "min"


def has_validated(trainer: Trainer) -> bool:
    """Whether the validation scores are this epoch's own. Lightning keeps showing those of an earlier one."""
    is_due = (trainer.current_epoch + 1) % (trainer.check_val_every_n_epoch or 1) == 0
    return is_due and VAL_LOSS in trainer.callback_metrics


def monitored(trainer: Trainer, monitor: str) -> float:
    if monitor not in trainer.callback_metrics:
        known = ", ".join([OBJECTIVE, *sorted(trainer.callback_metrics)])
        raise UserError(f"monitor={monitor} is not among the scores of an epoch. Choose from {known}.")
    return float(trainer.callback_metrics[monitor])
