"""The LightningModule that every network derives from."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
import torch
from lightning import Callback
from lightning.pytorch.trainer.states import TrainerFn
from torch import Tensor, nn

from zoo.data.batches import EpochLoader
from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Workspace
from zoo.models.callbacks import callbacks_of
from zoo.models.checkpoints import BEST_CHECKPOINT, read_weights
from zoo.models.fitting import fit_network
from zoo.models.monitors import OBJECTIVE, TRAIN_LOSS, VAL_LOSS, monitored
from zoo.models.optimisation import NEVER, length_of, make_optimizer, make_scheduler
from zoo.models.rebuilding import rebuilt, recorded_lineage, write_record
from zoo.models.trainable import Trainable
from zoo.models.weights import load_weights
from zoo.runtime.spec import Graph
from zoo.tasks.base import prefixed

PRECISIONS = ("32-true", "bf16-mixed", "16-mixed")


class Network(Trainable):
    """The LightningModule to derive a network from. A subclass gives `forward` and `loss`.

    `forward` is what a device runs. It takes a float32 batch in the input's own units, and what it returns
    is decoded by the task's predictor. The task also scores each epoch, beside the loss.

    Args:
        spec: What the data says of itself: task, sample rate in Hz, channels and classes.
        lr, weight_decay: Of AdamW, unless the `optimizer` group chooses another.
        one_cycle: Whether the learning rate rises and falls once, unless a `scheduler` is chosen.
        patience: Epochs without a better validation loss before the training stops.
        keep_last: Keep the last epoch's weights, and not those with the lowest validation loss.
    """

    free_length = False  # whether the last axis of the input may have any size
    logs_itself = True  # off where a callback hands each epoch to the loggers, as one row

    @abstractmethod
    def loss(self, batch: Any) -> Tensor:
        """The mean over a batch, which is a tuple whose first item is the input."""

    def frozen_parameters(self) -> list[nn.Parameter]:
        """Those that do not learn in this epoch. DDP would not notice a change of `requires_grad`."""
        return []

    def note_data(self, data: ZooData) -> None:
        self.lineage = self.lineage.including(data.split.learned_from)
        if not data.settings:
            self.trained_on = None
        elif (fingerprint := data.fingerprint()) != (self.trained_on or {}).get("fingerprint"):
            self.trained_on = data.settings | {"fingerprint": fingerprint, "description": data.describe()}

    # Training

    def setup(self, stage: str) -> None:
        check_precision(self.trainer.precision)
        if stage != TrainerFn.FITTING:
            return
        if (data := self._data()) and hasattr(data, "split"):
            self.note_data(data)
        else:  # the user's own batches, which may be of any recordings
            self.lineage = self.lineage.with_unknown_data()
            self.trained_on = self.trained_on and self.trained_on | {"description": None}

    def configure_callbacks(self) -> list[Callback]:
        """Those of the config, unless the Trainer has its own of that kind."""
        if self.trainer.state.fn != TrainerFn.FITTING:
            return []
        kinds = tuple({type(each) for each in self.trainer.callbacks} - {Callback})  # type: ignore[attr-defined]
        return [callback for callback in callbacks_of(self) if not isinstance(callback, kinds)]

    def configure_optimizers(self) -> Any:
        trainer = self._trainer
        # Lightning cannot clip the gradients of a fused optimiser under mixed precision.
        fused = not (trainer and trainer.gradient_clip_val and trainer.precision != "32-true")
        optimizer = make_optimizer(self, self.parameter_groups(), fused)
        if trainer is None:
            return optimizer
        epochs = trainer.max_epochs if trainer.max_epochs and trainer.max_epochs > 0 else math.inf
        scheduler = make_scheduler(self, optimizer, trainer.estimated_stepping_batches, epochs)
        if scheduler is None:
            return optimizer
        self._schedule_length = length_of(scheduler["scheduler"])
        return {"optimizer": optimizer, "lr_scheduler": scheduler}

    def on_train_start(self) -> None:
        # A checkpoint brings its own length, and one cycle would fail past it when the training is extended.
        for config in self.trainer.lr_scheduler_configs:
            vars(config.scheduler).update(getattr(self, "_schedule_length", {}))

    def on_train_epoch_start(self) -> None:
        # Dropout follows from the epoch's number, so a resumed run goes on as an unbroken one would.
        if data := self._data():
            entropy = [data.seed, self.current_epoch, self.global_rank]
            torch.manual_seed(int(np.random.SeedSequence(entropy).generate_state(1)[0]))

    def training_step(self, batch: Any, batch_index: int) -> Tensor:
        loss = self._logged_loss(TRAIN_LOSS, batch)
        if self.trainer.world_size == 1:
            return loss
        if isinstance(loader := self.trainer.train_dataloader, EpochLoader):
            loss = loss * loader.weight(batch_index)
        # DDP waits for a gradient of every parameter, also of those that this batch has passed by.
        return loss + 0 * sum(each.flatten()[0] for each in self.parameters() if each.requires_grad)

    def on_before_optimizer_step(self, optimizer: torch.optim.Optimizer) -> None:
        for parameter in self.frozen_parameters():
            parameter.grad = None  # with a gradient of 0, it would still decay and count steps

    # Scoring. The task scores whole recordings, by the decoding that a device runs.

    def validation_step(self, batch: Any, batch_index: int) -> Tensor:
        # Within a step, as averaged weights are in place only until the last.
        if batch_index == 0 and not self.trainer.sanity_checking and self.task and (data := self._data()):
            self._log_scores("val", self.task.validate(self.spec, self.graph(), data))
        return self._logged_loss(VAL_LOSS, batch)

    def on_validation_end(self) -> None:
        if self.trainer.state.fn == TrainerFn.FITTING and not self.trainer.sanity_checking:
            for config in self.trainer.lr_scheduler_configs:
                if config.monitor and config.frequency == NEVER:
                    config.scheduler.step(monitored(self.trainer, config.monitor))  # type: ignore[arg-type]

    def calibrate(self, data: ZooData) -> None:
        """Set the thresholds in `spec` on the validation recordings."""
        if self.task:
            self.spec = self.task.calibrate(self.spec, self.graph(), data).spec

    def on_test_start(self) -> None:
        if data := self._data():
            self.calibrate(data)

    def test_step(self, batch: Any, batch_index: int) -> Tensor:
        if batch_index == 0 and self.task and (data := self._data()):
            scores = self.task.assess(self.spec, self.graph(), data, data.split.test).metrics
            scores |= self.lineage.exposure_of_test(data.split).metrics
            self._log_scores(
                "test", {k: v for k, v in scores.items() if "subject/" not in k and math.isfinite(v)}
            )
        return self._logged_loss("test/loss", batch)

    def on_predict_start(self) -> None:
        self.on_test_start()

    def predict_step(self, batch: Any, batch_index: int = 0, dataloader_idx: int = 0) -> Any:
        """For a recording of the datamodule, its name and its tables. For inputs, what `forward` gives."""
        if isinstance(batch, str) and self.task and (data := self._data()):
            recording = next(each for each in data.held_out() if each.name == batch)
            return {"recording": batch} | self.task.predict(self.spec, self.graph(), data, recording).tables
        return self(batch if isinstance(batch, Tensor) else batch[0])

    def _data(self) -> ZooData | None:
        data = getattr(self.trainer, "datamodule", None)
        return data if isinstance(data, ZooData) else None

    def _logged_loss(self, name: str, batch: Any) -> Tensor:
        loss = self.loss(batch)
        self._log(name, loss, len(batch[0]), prog_bar=True)
        return loss

    def _log_scores(self, part: str, scores: Mapping[str, float]) -> None:
        for name, score in prefixed(part, scores).items():
            self._log(name, float(score), 1, prog_bar=name == self.monitor(OBJECTIVE))

    def _log(self, name: str, value: Tensor | float, count: int, prog_bar: bool) -> None:
        logger = None if self.logs_itself else False
        self.log(
            name, value, prog_bar, logger, on_step=False, on_epoch=True, sync_dist=True, batch_size=count
        )

    # Checkpoints

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        write_record(self, checkpoint)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        # Its weights may be another fold's, and bring along whom they have heard.
        self.lineage = self.lineage.joined(recorded_lineage(checkpoint))

    @classmethod
    def load_from_checkpoint(
        cls,
        checkpoint_path: Any,
        map_location: Any = None,
        hparams_file: Any = None,
        strict: bool | None = None,
        weights_only: bool | None = None,
        **changes: Any,
    ) -> Self:
        """Needs nothing but the file. `changes` are keys of the `model` config, such as `lr`."""
        if hparams_file or "spec" in changes:  # a network that was built by hand
            return super().load_from_checkpoint(
                checkpoint_path, map_location, hparams_file, strict, weights_only, **changes
            )
        network = rebuilt(cls, checkpoint_path, changes, strict is not False)
        return network.to(map_location) if isinstance(map_location, str | torch.device) else network

    # As a `Model`

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        fit_network(self, data, workspace)

    def start_from(self, weights: Path) -> None:
        load_weights(self, weights)

    def restore(self, folder: Path) -> None:
        path, remedy = folder / BEST_CHECKPOINT, "Restore it, or train again."
        try:
            self.load_state_dict(read_weights(path, remedy))
        except RuntimeError as error:
            raise UserError(f"{path} belongs to another network than the run's config. {remedy}") from error
        self.eval()

    def graph(self) -> Graph:
        def run(batch: np.ndarray) -> np.ndarray:
            # In full precision, as on a device.
            with torch.no_grad(), torch.autocast(self.device.type, enabled=False):
                return self(torch.tensor(batch, device=self.device)).cpu().numpy()

        self.eval()
        return run


def check_precision(precision: str) -> None:
    if precision not in PRECISIONS:
        raise UserError(
            f"precision={precision} would also convert the signals and the times of their labels, "
            f"which must stay float32. Choose from {', '.join(PRECISIONS)}."
        )
