"""The one cache: arrays and simulated folders, named by a hash of what they were made from."""

import os
import zlib
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from zoo import __version__
from zoo.data.disk import writing_to
from zoo.io.cache import cache_root, checked_folder, content_key
from zoo.io.files import replacing

CHECKSUM_BYTES = 4
LIBRARY_FOLDERS = {
    "MPLCONFIGDIR": "matplotlib",
    "TORCHINDUCTOR_CACHE_DIR": "torch",
    "WANDB_CACHE_DIR": "wandb",
}
REMEDY = "Make room there, or set ZOO_CACHE to another folder."


class ProcessCache(dict):
    """A dict that is empty in a spawned process, which is spared a copy of every memory-mapped array."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(self), ()


def keep_library_files_in_cache() -> None:
    """Call before importing them: by default each of these leaves a folder of its own elsewhere."""
    for variable, name in LIBRARY_FOLDERS.items():
        os.environ.setdefault(variable, str(cache_root() / name))


def cached_array(kind: str, sources: list[Any], compute: Callable[[], np.ndarray]) -> np.ndarray:
    """`compute()`, mapped read-only from disk. Parallel writers are safe: each renames a whole file."""
    path = cache_root() / kind / f"{content_key(__version__, sources)}.npy"
    if not _is_intact(path):
        array = compute()
        with writing_to(cache_root(), REMEDY):
            _save(array, path)
    return np.load(path, mmap_mode="r", allow_pickle=False)


def cached_audio(path: Path, sample_rate: int, channel: int | None = None) -> np.ndarray:
    from zoo.io.audio.files import read_audio  # here, as every command imports this module and few read audio

    sources = [path, sample_rate, channel, "centred"]
    return cached_array("audio", sources, lambda: read_audio(path, sample_rate, channel, centred=True))


def cached_folder(kind: str, sources: list[Any], write: Callable[[Path], None]) -> Path:
    """The folder that `write` fills, written again if any file in it has changed."""
    with writing_to(cache_root(), REMEDY):
        return checked_folder(cache_root() / kind / content_key(__version__, sources), write)


def _save(array: np.ndarray, path: Path) -> None:
    try:
        with replacing(path) as draft, draft.open("wb") as file:
            # Handed a real file, NumPy writes past Python, and a full disk loses its error number.
            np.save(SimpleNamespace(write=file.write), array, allow_pickle=False)
            file.flush()
            file.write(_checksum(draft, file.tell()))
    except PermissionError:
        # Windows refuses to replace an open file. Another process has written this entry and mapped it.
        if not _is_intact(path):
            raise


def _is_intact(path: Path) -> bool:
    try:
        status = path.stat()
    except FileNotFoundError:
        return False
    return status.st_size > CHECKSUM_BYTES and _ends_in_checksum(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=65_536)
def _ends_in_checksum(path: Path, size_bytes: int, modified_ns: int) -> bool:
    with path.open("rb") as file:
        file.seek(size_bytes - CHECKSUM_BYTES)
        return file.read() == _checksum(path, size_bytes - CHECKSUM_BYTES)


def _checksum(path: Path, size_bytes: int) -> bytes:
    return zlib.crc32(np.memmap(path, np.uint8, "r", shape=size_bytes).data).to_bytes(CHECKSUM_BYTES)
