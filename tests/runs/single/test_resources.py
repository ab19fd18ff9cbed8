import platform
import subprocess
import sys

import pytest
import torch

from zoo.runs.single import resources

RESIDENT_AFTER_FREEING = """
import resource, torch
from zoo.runs.single.resources import KeepFreedMemory

def resident_mb():
    return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize() / 1e6

start_mb, callback = resident_mb(), KeepFreedMemory()
for change in (callback.setup, callback.teardown):
    change()
    torch.ones(50_000_000)
    print(resident_mb() - start_mb)
"""


@pytest.mark.parametrize("failed", [False, True])
@pytest.mark.parametrize(("workers", "threads"), [(0, 4), (1, 3), (6, 1)])
def test_training_leaves_a_core_to_each_worker(workers, threads, failed, monkeypatch):
    monkeypatch.setattr(resources, "usable_cores", lambda: 4)
    before = torch.get_num_threads()
    torch.set_num_threads(4)
    try:
        callback = resources.LeaveCores(workers)
        callback.setup()
        assert torch.get_num_threads() == threads
        (callback.on_exception if failed else callback.teardown)(None, None, None)
        assert torch.get_num_threads() == 4
    finally:
        torch.set_num_threads(before)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is tuned")
def test_freed_memory_is_kept_while_training_and_then_given_back():
    printed = subprocess.check_output([sys.executable, "-c", RESIDENT_AFTER_FREEING], text=True)
    during_mb, after_mb = map(float, printed.split())
    assert during_mb > 150
    assert after_mb < 50
