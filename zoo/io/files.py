"""Finding files, and writing them so that a crash never leaves half of one."""

import hashlib
import json
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from zoo.errors import UserError, warn

# What systems, archives, NAS boxes and open spreadsheets leave behind.
STRAY_BEGINNINGS = (".", "~$", "__MACOSX", "$RECYCLE.BIN", "System Volume Information", "@eaDir")


def find_files(folder: Path, suffixes: Collection[str]) -> list[Path]:
    """Files below `folder` whose names end in one of `suffixes`, in any case. Hidden ones are passed over."""
    endings = tuple(suffix.lower() for suffix in suffixes)
    return [path for path in _walk(folder, frozenset()) if path.name.lower().endswith(endings)]


def _walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in above:  # a link back up
        return
    try:
        paths = sorted(folder.iterdir())
    except PermissionError:
        if not above:
            raise
        warn(f"{folder} may not be read, so its files were passed over. Check its permissions.")
        return
    for path in paths:
        if not path.name.startswith(STRAY_BEGINNINGS):
            yield from _walk(path, above | {real}) if path.is_dir() else [path]


def format_of(path: Path) -> str:
    """The extension in lower case, which is `.csv` for `.CSV.gz` too."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def stem_of(path: Path) -> str:
    """The name without its extension, where `.csv.gz` counts as one."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name for a file or folder, which becomes `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    retired = draft.with_name(f"{draft.name}.old")
    try:
        yield draft
        if draft.is_dir() and path.is_dir():  # a rename cannot replace a folder that has files
            path.rename(retired)
        draft.replace(path)
    finally:
        for leftover in (draft, retired):
            if leftover.is_dir():
                shutil.rmtree(leftover)
            else:
                leftover.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except ValueError as error:
        raise UserError(f"{path} is damaged ({error}). Restore it from a copy, or make it again.") from error


def file_digest(path: Path) -> str:
    """SHA-256 of the content, computed once per version of the file."""
    status = path.stat()
    return _digest(path.absolute(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=65_536)
def _digest(path: Path, size_bytes: int, modified_ns: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
