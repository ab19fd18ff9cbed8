import errno
import subprocess
import sys

import pytest
from filelock import Timeout

from zoo.io import locks

fcntl = pytest.importorskip("fcntl")

# A job on another node, whose process this one cannot look up.
HOLDER = """
import errno, fcntl, os, pathlib, socket, sys
def refuse(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock, socket.gethostname = refuse, lambda: "another-node"
from zoo.io import locks
locks.LEASE_S = 3
with locks.file_lock(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_a_killed_jobs_lock_runs_out(number, tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(number, "no locks here")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(locks, "LEASE_S", 3)
    command, lock = [sys.executable, "-c", HOLDER, tmp_path / ".lock"], locks.file_lock(tmp_path / ".lock")
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"held\n"
        with pytest.raises(Timeout):
            lock.acquire(timeout=0)
        holder.kill()
    assert "another-node" in (tmp_path / ".lock.lease").read_text()
    with lock.acquire(timeout=120):
        assert lock.is_locked
