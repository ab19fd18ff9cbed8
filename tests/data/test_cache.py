import errno
import multiprocessing
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from zoo.data.cache import cache_root, cached_array, cached_folder

VALUES = np.arange(50_000, dtype=np.float32)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ZOO_CACHE", str(tmp_path / "cache"))


def test_entries_go_by_content_and_settings(tmp_path):
    computed = []

    def decode(path, rate):
        return cached_array("audio", [path, rate], lambda: computed.append((path.name, rate)) or VALUES)

    first = tmp_path / "first.wav"
    first.write_bytes(b"one")
    decode(first, 8000)
    decode(shutil.copy(first, tmp_path / "copy.wav"), 8000)
    decode(first, 16000)
    first.write_bytes(b"other")
    decode(first, 8000)
    assert computed == [("first.wav", 8000), ("first.wav", 16000), ("first.wav", 8000)]


@pytest.mark.parametrize(
    "damage",
    [
        lambda c: b"",
        lambda c: c[:3],
        lambda c: c[:-900],
        lambda c: c[:999] + b"\xff" + c[1000:],
        lambda c: c + b"x",
    ],
    ids=["empty", "stub", "cut", "one byte", "longer"],
)
def test_a_damaged_entry_is_rebuilt(damage):
    for _ in range(2):  # the second call finds it intact, which must not be remembered
        cached_array("audio", [1], lambda: VALUES)
    (path,) = cache_root().rglob("*.npy")
    before = path.stat().st_mtime_ns
    path.write_bytes(damage(path.read_bytes()))
    os.utime(path, ns=(before + 10**9,) * 2)
    np.testing.assert_array_equal(cached_array("audio", [1], lambda: VALUES), VALUES)


@pytest.mark.parametrize("array", [np.zeros((0, 3)), np.arange(12).reshape(3, 4).T, np.arange(9.0)[::2]])
def test_any_layout_comes_back(array):
    np.testing.assert_array_equal(cached_array("features", [1], lambda: array), array)


def test_a_damaged_folder_is_rebuilt():
    def write(folder):
        (folder / "a.txt").write_text("whole")

    (cached_folder("simulated", [1], write) / "a.txt").write_text("cut")
    assert (cached_folder("simulated", [1], write) / "a.txt").read_text() == "whole"


def test_an_entry_that_another_process_wrote_first_is_not_replaced_on_windows(monkeypatch):
    replace = Path.replace

    def as_on_windows(draft, path):
        if path.exists():
            raise PermissionError(errno.EACCES, "Access is denied", str(draft))
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    found = cached_array("audio", [1], lambda: cached_array("audio", [1], lambda: VALUES))
    np.testing.assert_array_equal(found, VALUES)
    assert len(list((cache_root() / "audio").iterdir())) == 1


def race(start, log):
    def write(folder):
        with log.open("a") as file:
            file.write("written\n")
        np.save(folder / "values.npy", VALUES)

    start.wait()
    np.testing.assert_array_equal(np.load(cached_folder("simulated", [1], write) / "values.npy"), VALUES)
    for key in range(20):
        np.testing.assert_array_equal(cached_array("audio", [key], lambda: VALUES), VALUES)


def test_parallel_writers_read_only_whole_entries(tmp_path):
    context = multiprocessing.get_context("fork")
    start = context.Barrier(4)
    writers = [context.Process(target=race, args=(start, tmp_path / "log")) for _ in range(4)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join(60)
    assert [writer.exitcode for writer in writers] == [0] * 4
    assert len(list((cache_root() / "audio").iterdir())) == 20
    assert (tmp_path / "log").read_text() == "written\n"
