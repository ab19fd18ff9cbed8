"""Which devices a job takes. None of this has met a real GPU: the tests mock their number."""

import multiprocessing
import os
import platform
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from typing import Any

import torch
from filelock import BaseFileLock, Timeout
from lightning import LightningModule

from zoo.errors import warn
from zoo.io.cache import cache_root, content_key
from zoo.io.locks import file_lock

CPU_PROCESSES = 2  # of DDP, where there is no GPU to count
SOUND_MPS_FROM = "2.14"  # earlier ones give wrong gradients for channels-last BatchNorm and LSTM dropout


def device_options(chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The Trainer's arguments that depend on this machine, given those of the config."""
    accelerator, strategy = chosen.get("accelerator", "auto"), chosen.get("strategy", "auto")
    on_cuda = accelerator != "cpu" and torch.cuda.is_available()
    gpus, devices = torch.cuda.device_count() if on_cuda else 0, chosen.get("devices", 1)
    is_ddp = isinstance(strategy, str) and strategy.startswith("ddp")
    options: dict[str, Any] = {"sync_batchnorm": chosen.get("sync_batchnorm", False) and on_cuda}
    if devices in ("auto", -1):
        devices = options["devices"] = gpus or (CPU_PROCESSES if is_ddp else 1)
    elif devices == 1 and gpus > 1 and multiprocessing.parent_process():  # a worker of joblib
        options["devices"] = [_own_gpu(gpus)[0]]
    if strategy == "auto" and (len(devices) > 1 if isinstance(devices, list) else devices not in (0, 1)):
        strategy, is_ddp = "ddp", True
    if isinstance(strategy, str):
        # Spawned processes end with the fit, so that one process calibrates and tests.
        options["strategy"] = re.sub(r"^ddp(?=$|_find_unused)", "ddp_spawn", strategy)
    if accelerator in ("auto", "gpu", "mps") and not on_cuda and torch.backends.mps.is_available():
        options["accelerator"] = _on_a_mac(accelerator, is_ddp)
    return options


@contextmanager
def scoring_on(device: torch.device, model: object) -> Iterator[None]:
    """Lightning leaves a network on the CPU after the fit. This lends it the GPU, in full float32."""
    if device.type == "cpu" or not isinstance(model, LightningModule):
        yield
        return
    allowed, torch.backends.cudnn.allow_tf32 = torch.backends.cudnn.allow_tf32, False
    try:
        model.to(device)
        yield
    finally:
        model.cpu()
        torch.backends.cudnn.allow_tf32 = allowed


@cache
def _own_gpu(gpus: int) -> tuple[int, BaseFileLock]:
    """The GPU with the fewest of this machine's workers. A worker holds its lock for as long as it lives."""
    machine = content_key(platform.node(), os.environ.get("CUDA_VISIBLE_DEVICES"))
    for slot in count():
        lock = file_lock(cache_root() / "gpus" / f"{machine}-{slot}.lock")
        with suppress(Timeout):
            lock.acquire(timeout=0)
            break
    return slot % gpus, lock


def _on_a_mac(accelerator: str, is_ddp: bool) -> str:
    if accelerator == "auto" and is_ddp:  # Apple's GPU takes one process
        return "cpu"
    if torch.__version__ >= SOUND_MPS_FROM:
        return accelerator
    consequence = "so the CPU trains" if accelerator == "auto" else "so do not rely on this run"
    warn(
        f"On Apple's GPU, torch {torch.__version__} gives wrong gradients for some layers, {consequence}. "
        f"Upgrade torch to {SOUND_MPS_FROM}."
    )
    return "cpu" if accelerator == "auto" else accelerator
