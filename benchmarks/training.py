"""How fast the breath detectors train: python -m benchmarks.training [step|epoch|scaling|time_to_f1]..."""

import math
import sys
import tempfile
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import torch
from lightning import Callback, Trainer
from omegaconf import DictConfig

from benchmarks.published import SIMULATED, as_published, untrained
from benchmarks.rival import train_as_a_user_would
from benchmarks.timing import Row, cpu_seconds, probe, real_data, seconds, show
from zoo.cli.hydra_app import quieten_lightning
from zoo.cli.main import show_warning
from zoo.models.base import Workspace
from zoo.runs.single.resources import KeepFreedMemory
from zoo.runs.single.trainer import make_trainer
from zoo.tasks.events.field import candidate_finder
from zoo.tasks.events.thresholds import sweep

TARGET_F1, AIM = 0.90, 10


def train_on(model: Any, optimizer: torch.optim.Optimizer, batches: Iterable, bf16: bool = False) -> None:
    for batch in batches:
        optimizer.zero_grad()
        with torch.autocast("cpu", torch.bfloat16, enabled=bf16):
            loss = model.loss(batch)
        loss.backward()
        optimizer.step()


@contextmanager
def keeping_memory() -> Iterator[None]:
    """As the Trainer of every run does."""
    (memory := KeepFreedMemory()).setup()
    yield
    memory.teardown()


def fit(model: Any, data: Any, config: DictConfig, watcher: Callback) -> None:
    """As a run does it, with Lightning, validation and checkpoints."""
    with tempfile.TemporaryDirectory() as folder:
        model.fit(data, Workspace(Path(folder), lambda own: make_trainer(config, [watcher, *own])))


def step() -> list[Row]:
    """At the published batch size, which takes 6 GB. The last row shows how much is the allocator's doing."""
    model, data, _ = untrained("breath_yolo_paper", "data.simulator.subjects=12")
    batches = [next(iter(data.train_dataloader()))]
    published = as_published(untrained("breath_yolo_paper", SIMULATED)[0])
    own_step = partial(train_on, model, model.configure_optimizers(), batches)
    plain_step = partial(train_on, published, torch.optim.Adam(published.parameters()), batches)
    plain_s = cpu_seconds(plain_step)
    with keeping_memory():
        ours = {"fp32": cpu_seconds(own_step)}
        if torch.ops.mkldnn._is_mkldnn_bf16_supported():
            ours["bf16"] = cpu_seconds(partial(own_step, bf16=True))
        tuned_s = cpu_seconds(plain_step)
    work, against = "step at 640 x 640", "nnAudio + YOLO in plain fp32"
    return [
        *(Row(f"{work}, {kind}", own_s, against, plain_s, aim="2x") for kind, own_s in ours.items()),
        Row(f"{work}, fp32", ours["fp32"], "the same, keeping freed memory too", tuned_s),
    ]


class EpochStarts(Callback):
    def __init__(self) -> None:
        self.times_s: list[float] = []

    def on_train_epoch_start(self, *_: Any) -> None:
        self.times_s.append(time.perf_counter())


def epoch(workers: Iterable[int] = (1, 0)) -> list[Row]:
    """The best of three by the clock, from one start to the next. A worker loads data on another core."""
    rows, epochs_s = [], {}
    for count in workers:
        model, data, config = untrained("breath_yolo", f"data.workers={count}", "trainer.max_epochs=4")
        fit(model, data, config, starts := EpochStarts())
        epochs_s[count] = min(end - start for start, end in pairwise(starts.times_s))
    ready, optimizer = list(data.train_dataloader()), torch.optim.AdamW(model.parameters(), fused=True)
    with keeping_memory():
        bare_s = seconds(lambda: train_on(model.train(), optimizer, ready))
    for count, whole_s in epochs_s.items():
        rows.append(
            Row(f"epoch, data.workers={count}", whole_s, "the bare passes", bare_s, aim="0.91x or more")
        )
    return rows


def scaling() -> list[Row]:
    """A whole command with one pass over the data, which is simulated and decoded beforehand."""
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for subjects in (12, 120):
            settings = (f"data.simulator.subjects={subjects}", "data.clips_per_epoch=null", "augment=none")
            data = untrained("breath_tcn", *settings)[1]
            for recording in data.recordings():
                data.load(recording)
            figures.append(
                probe("train", *settings, "trainer.max_epochs=1", "logger=csv", f"out={folder}/{subjects}")
            )
    usual, tenfold = figures
    return [
        Row(f"training on 144 min, {key}", tenfold[key], "on 14 min", usual[key], unit, "0.1x or more")
        for key, unit in (("CPU s", "s"), ("peak MB", "MB"))
    ]


class Race(Callback):
    """Stops once the validation subjects' exhale F1 is there, or the time is up. Scoring costs no time."""

    def __init__(self, data: Any, limit_s: float) -> None:
        self.data, self.limit_s = data, limit_s
        self.start_s, self.spent_s, self.best_f1 = time.process_time(), 0.0, 0.0

    def on_train_batch_end(self, trainer: Trainer, *_: Any) -> None:
        trainer.should_stop |= time.process_time() - self.start_s > self.limit_s

    def on_train_epoch_end(self, trainer: Trainer, pl_module: Any) -> None:
        trainer.should_stop |= self.is_done(pl_module)
        pl_module.train()

    def is_done(self, model: Any) -> bool:
        self.spent_s = time.process_time() - self.start_s
        detect = candidate_finder(model.spec, model.graph())
        detections = [detect(self.data.load(each)).of("exhale") for each in self.data.split.val]
        self.best_f1 = max(self.best_f1, sweep(detections, min_iou=0.5, rates=False).f1.max())
        self.start_s = time.process_time() - self.spent_s
        return self.best_f1 >= TARGET_F1 or self.spent_s > self.limit_s


def time_to_f1(rivals: Iterable[str] = ("ultralytics", "published")) -> list[Row]:
    """A rival gets AIM times as long as ours took. If it falls short, the ratio is higher."""
    if not (root := real_data("breath")):
        print("time_to_f1 needs the real recordings: set ZOO_DATA to their folder.")
        return []
    model, data, config = untrained("breath_yolo", f"data.root={root}")
    fit(model, data, config, ours := Race(data, math.inf))
    rows = []
    for rival in rivals:
        if rival == "published":
            model, data, config = untrained("breath_yolo_paper", f"data.root={root}")
            fit(as_published(model), data, config, theirs := Race(data, AIM * ours.spent_s))
        else:
            model, data, _ = untrained("breath_yolo", f"data.root={root}")
            train_as_a_user_would(model, data, (theirs := Race(data, AIM * ours.spent_s)).is_done)
        work, against = f"to exhale F1 {ours.best_f1:.3f}", f"{rival}, to {theirs.best_f1:.3f}"
        rows.append(Row(work, ours.spent_s, against, theirs.spent_s, aim=f"{AIM}x, to {TARGET_F1}"))
    return rows


PARTS = {part.__name__: part for part in (step, epoch, scaling, time_to_f1)}


def run(parts: Iterable[str] = PARTS) -> list[Row]:
    quieten_lightning()
    warnings.showwarning = show_warning
    torch.set_num_threads(1)
    return [row for part in parts for row in PARTS[part]()]


if __name__ == "__main__":
    if set(sys.argv[1:]) - set(PARTS):
        sys.exit(__doc__)
    show(run(sys.argv[1:] or PARTS), "Training on one thread")
