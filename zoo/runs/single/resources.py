"""How a training uses the machine's cores and memory, for as long as it lasts."""

import ctypes
import platform
from typing import Any

import torch
from lightning import Callback, LightningModule, Trainer

from zoo.runtime.archive import usable_cores

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_MMAP_MAX = -1, -3, -4  # from glibc's malloc.h
MIB = 2**20


class WhileTraining(Callback):
    def on_exception(self, trainer: Trainer, pl_module: LightningModule, exception: BaseException) -> None:
        """Lightning skips `teardown` after an error, and the next job of a grid has the same process."""
        self.teardown(trainer, pl_module, "fit")


class LeaveCores(WhileTraining):
    """Leaves a core to each worker that loads data. Threads that share one spend their time waiting."""

    def __init__(self, workers: int) -> None:
        self.workers, self.threads = workers, torch.get_num_threads()

    def setup(self, *_: Any, **__: Any) -> None:
        torch.set_num_threads(max(1, min(self.threads, usable_cores() - self.workers)))

    def teardown(self, *_: Any, **__: Any) -> None:
        torch.set_num_threads(self.threads)


class KeepFreedMemory(WhileTraining):
    """Lets each step use the memory that the last one freed.

    glibc hands a large tensor's pages back to the kernel at once, and fetching them anew takes a third of
    a step at 640 x 640. Other C libraries are left alone.
    """

    def setup(self, *_: Any, **__: Any) -> None:
        if libc := _glibc():
            libc.mallopt(M_MMAP_MAX, 0)
            libc.mallopt(M_TRIM_THRESHOLD, -1)

    def teardown(self, *_: Any, **__: Any) -> None:
        if libc := _glibc():
            libc.mallopt(M_MMAP_MAX, 65_536)
            # glibc no longer adapts these two, so they get the values at which it would have settled.
            libc.mallopt(M_MMAP_THRESHOLD, 32 * MIB)
            libc.mallopt(M_TRIM_THRESHOLD, 64 * MIB)
            libc.malloc_trim(0)


def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
