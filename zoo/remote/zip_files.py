"""A bundle or a run in a zip file."""

import shutil
import zipfile
import zlib
from pathlib import Path

from zoo.errors import UserError


def extract(path: Path, folder: Path) -> None:
    """`zipfile` checks each member's CRC, makes no links, and writes nothing outside `folder`."""
    try:
        with zipfile.ZipFile(path) as archive:
            size_bytes = sum(member.file_size for member in archive.infolist())
            if size_bytes > shutil.disk_usage(folder).free:
                raise UserError(
                    f"{path} unpacks to {size_bytes / 1e9:.1f} GB, which the cache has no room for. "
                    "Make room, or set ZOO_CACHE to another folder."
                )
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:  # the last one: a password
        raise UserError(
            f"{path} cannot be unzipped ({error}). Copy it again, or unzip it yourself."
        ) from error
