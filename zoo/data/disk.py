"""One clear error for a disk that cannot be written."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zoo.errors import UserError

UNWRITABLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES, errno.EPERM)


class DiskError(UserError):
    """Every other job would meet it too, so a grid stops."""


@contextmanager
def writing_to(folder: Path, remedy: str) -> Iterator[None]:
    """Name the folder that the user chose, where the system names a temporary file in it, or none."""
    try:
        yield
    except OSError as error:
        place = Path(str(error.filename)).absolute() if error.filename else folder
        if error.errno not in UNWRITABLE or not (place.is_relative_to(folder) or place in folder.parents):
            raise
        raise DiskError(f"Cannot write to {folder}: {error.strerror}. {remedy}") from error
