"""The cache's place, and folders in it that are checked whenever they are used."""

import hashlib
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from zoo.io.files import file_digest, replacing, write_text


def cache_root() -> Path:
    return Path(os.environ.get("ZOO_CACHE") or user_cache_path("vitalzoo")).expanduser().absolute()


def content_key(*parts: Any) -> str:
    """A hash of JSON values. A Path stands for its content, so moving a file keeps its key."""

    def by_content(part: Any) -> str:
        return file_digest(part) if isinstance(part, Path) else repr(part)

    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=by_content).encode()).hexdigest()[:32]


def checked_folder(folder: Path, write: Callable[[Path], None]) -> Path:
    """`folder` as `write` fills it, written again if any file in it has changed. One process writes."""
    from zoo.io.locks import file_lock  # here, as filelock is slow to import

    if not is_unchanged(folder):
        with file_lock(folder.with_suffix(".lock")):
            if not is_unchanged(folder):
                with replacing(folder) as draft:
                    draft.mkdir()
                    write(draft)
                write_text(folder.with_suffix(".seal"), _checksum(folder))
    return folder


def is_unchanged(folder: Path) -> bool:
    """Whether a `checked_folder` is as it was written."""
    try:
        return folder.with_suffix(".seal").read_bytes() == _checksum(folder).encode()
    except FileNotFoundError:  # not written yet, or being replaced
        return False


def _checksum(folder: Path) -> str:
    return content_key([(str(p.relative_to(folder)), p) for p in sorted(folder.rglob("*")) if p.is_file()])
