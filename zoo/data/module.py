"""What the datamodules of all tasks share."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
import torch
from lightning import LightningDataModule
from torch.utils.data import DataLoader, Dataset

from zoo.data.batches import SharedBatches
from zoo.data.cache import cached_folder, content_key
from zoo.data.recordings import Recording
from zoo.data.splits import PARTS, Split, Splitter
from zoo.errors import UserError
from zoo.runtime.spec import Spec

# Named, because in a joblib worker the default is joblib's own, which cannot start DataLoader workers.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


@runtime_checkable
class Simulator(Protocol):
    """A frozen dataclass, whose fields decide all that it writes."""

    def write(self, folder: Path) -> None: ...


class ZooData(LightningDataModule, ABC):
    """Finds recordings, divides them by subject, and serves batches. Without a `root` it simulates them."""

    split: Split
    collate: Callable[[list[Any]], Any] | None = None

    def __init__(
        self,
        *,
        root: str | None,
        simulator: Simulator | None,
        batch_size: int,
        workers: int = 0,
        seed: int = 0,
        credit: str | None = None,
    ) -> None:
        super().__init__()
        if batch_size < 1:
            raise UserError(f"data.batch_size is {batch_size}; it must be 1 or more.")
        self.batch_size, self.workers, self.seed = batch_size, workers, seed
        self.simulated, self.credit = root is None, credit
        if root is not None:
            self.root = Path(str(root)).expanduser()
        elif isinstance(simulator, Simulator):  # debug=fast sets its keys even where there is none
            self.root = cached_folder("simulated", [simulator], simulator.write)
        else:
            raise UserError("This data config has no simulator. Give data.root=FOLDER.")

    @abstractmethod
    def recordings(self) -> list[Recording]:
        """Everything under the root. Raises a UserError for what could not be trained on."""

    def extras(self) -> list[Recording]:
        """Recordings from elsewhere that join the split without shaping it."""
        return []

    @abstractmethod
    def spec(self) -> Spec:
        """What a model is built for. Anything learned, such as normalisation, comes from `split.train`."""

    @abstractmethod
    def dataset(self, part: str, epoch: int) -> Dataset:
        """Examples of `train` or `val`. Whatever is random must follow from `self.seed` and `epoch`."""

    def divide(self, splitter: Splitter) -> None:
        self.split = splitter(self.recordings(), self.extras())

    def fingerprint(self) -> str:
        """Changes when any file's content, subject or side of the split does."""
        return content_key(
            [
                [(r.name, r.subject, r.condition, dict(r.columns), r.files) for r in self.split[p]]
                for p in PARTS
            ]
        )

    def train_dataloader(self) -> DataLoader:
        # Built anew each epoch from the epoch's number, so a resumed run sees what an unbroken one would.
        return self._loader("train", self.trainer.current_epoch if self.trainer else 0)

    def val_dataloader(self) -> DataLoader:
        return self._loader("val", 0)

    def _loader(self, part: str, epoch: int) -> DataLoader:
        dataset: Any = self.dataset(part, epoch)
        if part == "train":
            # Drawn once: Lightning starts a loader once or twice, depending on whether the run was resumed.
            order = np.random.default_rng([self.seed, epoch]).permutation(len(dataset)).tolist()
            place = (self.trainer.global_rank, self.trainer.world_size) if self.trainer else ()
            batches = SharedBatches(order, self.batch_size, *place)
        else:  # each process validates on all of it, so the loss does not depend on their number
            batches = SharedBatches(range(len(dataset)), self.batch_size)
        return DataLoader(
            dataset,
            batch_sampler=batches,
            generator=torch.Generator().manual_seed(epoch),  # or it would draw from dropout's
            num_workers=self.workers,
            multiprocessing_context=START_METHOD if self.workers else None,
            collate_fn=self.collate,
        )
