"""A lock between processes that never outlives a killed one."""

import sys
import tempfile
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease

LEASE_S = 120  # longer than NFS keeps a file's attributes cached


def file_lock(path: Path) -> BaseFileLock:
    """The system's own lock or, where a file system has none, a lease that its holder keeps renewing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if _has_flock(path.parent):
        return FileLock(path)
    return SoftFileLease(path.with_name(f"{path.name}.lease"), lease_duration=LEASE_S)


def _has_flock(folder: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder, prefix=".") as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:  # Lustre, NFS and FUSE each give another number
            return False
    return True
