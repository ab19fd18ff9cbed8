"""Predicting many files: on every core, resumably, and past those that cannot be read."""

import errno
import json
import math
import multiprocessing
import os
import signal
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest.mock import patch

from zoo import __version__
from zoo.errors import DataWarning, UserError
from zoo.io.files import write_text
from zoo.runtime.bundle import Bundle
from zoo.runtime.jobs import Job, claim
from zoo.runtime.outputs import SUMMARY_SUFFIX, TRACK_DIGEST, track_digests
from zoo.runtime.predictor import Predictor

WORTH_A_PROCESS_BYTES = 8_000_000  # less than this is done before a new process has started
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)  # the next input would fare no better


@dataclass(frozen=True)
class Result:
    path: Path
    name: str  # of its predictions, below the output folder
    summary: Mapping[str, float | None] = field(default_factory=dict)
    done_before: bool = False
    error: str = ""
    cautions: Sequence[str] = ()


@dataclass(frozen=True)
class Scan:
    """A bundle, the `options` of its `predict`, and the folder for its predictions."""

    bundle: Bundle
    out: Path
    options: Mapping[str, Any] = field(default_factory=dict)
    force: bool = False

    def run(self, model: Predictor, jobs: Sequence[Job], processes: int | None = None) -> Iterator[Result]:
        """A result for each job as it ends. The default is a process per core, if there is work for it."""
        pending, size_bytes = [], 0
        for job in jobs:
            try:
                name, earlier = claim(job, self.out)
                recipe = self._recipe(model, job.path)
            except (UserError, OSError) as error:
                yield Result(job.path, job.names[0], error=_describe(error, job.path))
                continue
            if not self.force and self._up_to_date(name, earlier, recipe):
                yield Result(job.path, name, earlier["summary"], done_before=True)
            else:
                pending.append((job.path, name))
                size_bytes += recipe["size_bytes"]
        processes = min(
            processes or min(usable_cores(), 1 + size_bytes // WORTH_A_PROCESS_BYTES), len(pending)
        )
        if processes > 1:
            yield from self._in_parallel(deque(pending), processes)
        else:
            yield from (self.predict(model, path, name) for path, name in pending)

    def predict(self, model: Predictor, path: Path, name: str) -> Result:
        try:
            return self._predict(model, path, name)
        except UserError as error:
            return Result(path, name, error=_describe(error, path))
        except OSError as error:
            if error.errno in NO_ROOM or not os.access(self.out, os.W_OK):
                raise
            return Result(path, name, error=f"{path}: its predictions cannot be saved ({error.strerror}).")

    def _predict(self, model: Predictor, path: Path, name: str) -> Result:
        """The summary file goes first and comes back last, so it vouches for the tables beside it."""
        recipe, summary_file = self._recipe(model, path), self.out / f"{name}{SUMMARY_SUFFIX}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            try:
                prediction = model.predict(path, **self.options)
            except Exception as error:  # whatever one file does to a decoder, the others go on
                return Result(path, name, error=_describe(error, path))
            written = prediction.save(self.out, name)
        files = {"files": [file.name for file in written], TRACK_DIGEST: track_digests(written)}
        summary = {
            key: float(value) if value is not None and math.isfinite(value) else None
            for key, value in prediction.summary.items()
        }
        content = {"input": str(path), **recipe, **files, "summary": summary}
        write_text(summary_file, json.dumps(content, indent=2) + "\n")  # escaped: a name need not be Unicode
        cautions = [str(each.message) for each in caught if issubclass(each.category, DataWarning)]
        return Result(path, name, summary, cautions=list(dict.fromkeys(cautions)))

    def _recipe(self, model: Predictor, path: Path) -> dict[str, Any]:
        """All that a prediction follows from. Sizes and times stand in for content, which is slow to hash."""
        states = [file.stat() for file in model.files_of(path) if file.exists()]
        return {
            "size_bytes": sum(state.st_size for state in states),
            "modified_ns": max((state.st_mtime_ns for state in states), default=0),
            "model": self._model_digest,
            "options": json.loads(json.dumps(self.options, default=asdict)),
            "vitalzoo": __version__,
        }

    @cached_property
    def _model_digest(self) -> str:
        return self.bundle.digest

    def _up_to_date(self, name: str, earlier: Mapping[str, Any], recipe: Mapping[str, Any]) -> bool:
        folder = (self.out / name).parent
        same = all(earlier.get(key) == value for key, value in recipe.items())
        return same and all((folder / str(file)).is_file() for file in earlier["files"])

    def _in_parallel(self, pending: deque[tuple[Path, str]], processes: int) -> Iterator[Result]:
        """A worker that dies takes its pool along. The inputs in hand are then tried one by one."""
        while pending:
            suspects = yield from self._in_pool(pending, processes)
            for path, name in suspects:
                if (yield from self._in_pool(deque([(path, name)]), 1)):
                    yield Result(path, name, error=f"{path} killed its process, perhaps for lack of memory.")

    def _in_pool(
        self, pending: deque[tuple[Path, str]], processes: int
    ) -> Generator[Result, None, list[tuple[Path, str]]]:
        """Returns the inputs that were in hand when the pool broke, if it did."""
        # Spawned, since a fork would inherit locks without the threads that hold them.
        context = multiprocessing.get_context("spawn")
        running: dict[Future[Result], tuple[Path, str]] = {}
        with (
            patch.dict(os.environ, dict.fromkeys(THREAD_VARIABLES, "1")),
            ProcessPoolExecutor(processes, context, _start_worker, (self,)) as pool,
        ):
            try:
                for started in [pool.submit(os.getpid) for _ in range(processes)]:
                    started.result()
            except BrokenExecutor as error:
                raise UserError(
                    "A worker process died, perhaps for lack of memory. "
                    "Repeat the command with a lower --jobs: it goes on from here."
                ) from error
            with suppress(BrokenExecutor):
                while pending or running:
                    # A few at a time, so that memory stays flat and an interruption is quick.
                    while pending and len(running) < 2 * processes:
                        future = pool.submit(_work, *pending[0])
                        running[future] = pending.popleft()
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        yield future.result()
                        del running[future]
        return list(running.values())


_worker: tuple[Scan, Predictor]


def _start_worker(scan: Scan) -> None:
    global _worker

    def leave_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it with no traceback
    threading.Thread(target=leave_with_parent, daemon=True).start()
    _worker = scan, scan.bundle.predictor()


def _work(path: Path, name: str) -> Result:
    scan, model = _worker
    return scan.predict(model, path, name)


def usable_cores() -> int:
    """Those that this process may use, which under SLURM are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _describe(error: Exception, path: Path) -> str:
    if isinstance(error, UserError):
        return str(error) if path.name in str(error) else f"{path}: {error}"
    return f"{path} cannot be read ({getattr(error, 'strerror', None) or repr(error)})."
