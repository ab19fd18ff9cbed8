"""What the datamodules of all tasks share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
import torch
from lightning import LightningDataModule
from lightning.pytorch.trainer.states import TrainerStatus
from torch import distributed
from torch.utils.data import DataLoader, Dataset

from zoo.data.batches import EpochLoader, SharedBatches, loader_options
from zoo.data.cache import cached_folder, content_key
from zoo.data.recordings import Recording, Roots
from zoo.data.splits import PARTS, KFold, Split, Splitter
from zoo.errors import UserError
from zoo.runtime.spec import Spec


@runtime_checkable
class Simulator(Protocol):
    """A frozen dataclass, whose fields decide all that it writes."""

    def write(self, folder: Path) -> None: ...


class ZooData(LightningDataModule, ABC):
    """The LightningDataModule to derive from. A subclass gives `recordings`, `spec` and `dataset`.

    It divides the recordings by subject, and serves batches that follow from the seed and the epoch.

    Args:
        root: The data folder, or a list of them. Without one, the `simulator` writes one.
        batch_size: Examples in a batch, over all processes.
        workers: Processes that prepare batches, or `auto` to choose by the machine. No result depends on it.
        same_subjects: Whether a name means the same subject in each of several folders.
        credit: Who made the data and under what licence, for the model card.
    """

    root: Any  # a Path, or the Roots of several folders. `find_recordings` takes both.
    split: Split
    settings: dict[str, Any] | None = None  # the `data` and `split` configs, if it was built from them
    states_decoding = (
        False  # whether its spec says all that the predictor needs, so that any `forward` serves
    )
    collate: Callable[[list[Any]], Any] | None = None
    _auto_workers = False

    def __init__(
        self,
        *,
        root: str | Sequence[str] | None,
        simulator: Simulator | None,
        batch_size: int,
        workers: int | str = 0,
        seed: int = 0,
        credit: str | None = None,
        same_subjects: bool = False,
    ) -> None:
        super().__init__()
        if batch_size < 1:
            raise UserError(f"data.batch_size is {batch_size}; it must be 1 or more.")
        if workers != "auto" and (not isinstance(workers, int) or workers < 0):
            raise UserError(f"data.workers is {workers}. Give a number from 0, or auto.")
        self.batch_size, self.seed = batch_size, seed
        self.workers, self._auto_workers = (workers, False) if isinstance(workers, int) else (0, True)
        self.simulated, self.credit = root is None, credit
        if isinstance(root, list | tuple) and len(root) < 2:
            root = root[0] if root else ""
        if same_subjects and not isinstance(root, list | tuple):
            raise UserError(
                "data.same_subjects is for several folders, as in 'data.root=[A,B]'. Leave it out."
            )
        if root == "":
            raise UserError("data.root is empty. Give a folder.")
        if isinstance(root, list | tuple):
            self.root = Roots(tuple(Path(str(each)).expanduser() for each in root), same_subjects)
        elif root is not None:
            self.root = Path(str(root)).expanduser()
        elif isinstance(simulator, Simulator):  # debug=fast sets its keys even where there is none
            self.root = cached_folder("simulated", [simulator], simulator.write)
        else:
            raise UserError("This data config has no simulator. Give data.root=FOLDER.")

    @abstractmethod
    def recordings(self) -> list[Recording]:
        """Everything under the root. Raises a UserError for what could not be trained on."""

    def unscored(self) -> list[Recording]:
        """What lies under the root beside `recordings`, and can be learned from but not scored."""
        return []

    def extras(self) -> list[Recording]:
        """Recordings from elsewhere that join the split without shaping it."""
        return []

    @abstractmethod
    def spec(self) -> Spec:
        """What a model is built for. Anything learned, such as normalisation, comes from `split.train`."""

    @abstractmethod
    def dataset(self, part: str, epoch: int) -> Dataset:
        """Examples of a part of the split. Whatever is random must follow from `self.seed` and `epoch`."""

    def read_for(self, spec: Spec) -> None:
        """Take a trained model's channels and classes, in place of those that the files would suggest."""

    def divide(self, splitter: Splitter) -> None:
        self.split = splitter(self.recordings(), self.extras())

    def setup(self, stage: str | None = None) -> None:
        # A subclass may serve examples that are no files, and so have nothing to divide.
        if not hasattr(self, "split") and self.recordings():
            self.divide(KFold())

    def held_out(self) -> Sequence[Recording]:
        """The test recordings, or those for validation where there are none."""
        return self.split.test or self.split.val

    def fingerprint(self) -> str:
        """Changes when any file's content, subject or side of the split does."""

        def facts(r: Recording) -> list[Any]:
            later_rows = [dict(span.columns) for span in r.spans[1:]]
            return [r.name, r.subject, r.condition, dict(r.columns), r.files, *later_rows]

        return content_key([[facts(recording) for recording in self.split[part]] for part in PARTS])

    def describe(self) -> dict[str, Any]:
        """Its credit and the size of each part, without names or paths."""
        own, parts = set(self.recordings()), {}
        for part in PARTS:
            recordings = [recording for recording in self.split[part] if recording in own]
            parts[part] = {
                "subjects": len({recording.subject for recording in recordings if recording.subject}),
                "recordings": len(recordings),
                "extra_recordings": len(self.split[part]) - len(recordings),
            }
        return {
            "simulated": self.simulated,
            "credit": self.credit,
            "by_subject": self.split.by_subject,
            "split": parts,
            "unmarked_recordings": len(self.split.unmarked),
        }

    def __getstate__(self) -> dict[str, Any]:
        """A spawned worker gets this with its dataset. A Trainer that is running cannot be pickled."""
        return vars(self) | {"trainer": None}

    def train_dataloader(self) -> DataLoader:
        return self._each_epoch("train")

    def val_dataloader(self) -> DataLoader:
        return self._each_epoch("val")

    def test_dataloader(self) -> DataLoader:
        if not self.split.test:
            raise UserError("This split has no test recordings. Choose another split=, or validate instead.")
        return self._each_epoch("test")

    def predict_dataloader(self) -> DataLoader:
        """The names of the held-out recordings, one at a time."""
        names: Any = [recording.name for recording in self.held_out()]
        return DataLoader(names, batch_size=None)

    def _each_epoch(self, part: str) -> DataLoader:
        if getattr(self.trainer, "overfit_batches", 0):  # which asks for the same batches every time
            return self._loader(part, 0)
        return EpochLoader(partial(self._pass_over, part), self.batch_size)

    def _pass_over(self, part: str, earlier_passes: int) -> DataLoader:
        # By the Trainer's epoch, so that a resumed run sees what an unbroken one would.
        training = self.trainer is not None and self.trainer.state.status == TrainerStatus.RUNNING
        epoch = self.trainer.current_epoch if self.trainer and training else earlier_passes
        return self._loader(part, epoch if part == "train" else 0)

    def _loader(self, part: str, epoch: int) -> DataLoader:
        dataset: Any = self.dataset(part, epoch)
        if part == "train":
            # Drawn once: Lightning starts a loader once or twice, depending on whether the run was resumed.
            order = np.random.default_rng([self.seed, epoch]).permutation(len(dataset)).tolist()
            several = distributed.is_available() and distributed.is_initialized()
            place = (distributed.get_rank(), distributed.get_world_size()) if several else ()
            batches = SharedBatches(order, self.batch_size, *place)
        else:  # each process validates on all of it, so the loss does not depend on their number
            batches = SharedBatches(range(len(dataset)), self.batch_size)
        return DataLoader(
            dataset,
            batch_sampler=batches,
            generator=torch.Generator().manual_seed(epoch),  # or it would draw from dropout's
            collate_fn=self.collate,
            **loader_options(self.workers or (None if self._auto_workers else 0), self.trainer),
        )
