"""The breath detectors' speed, against the published pipeline built from the same libraries as they come."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from hydra import compose, initialize_config_module
from nnAudio.features import MelSpectrogram
from torch.nn.functional import pad

import zoo
from benchmarks.timing import Row, seconds, show
from zoo import pretrained
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.io.audio import read_audio, write_audio
from zoo.nets.frontend import MelFrontend
from zoo.runs.build import build_model, build_split_data
from zoo.runtime.events import EventPredictor

RATE = 44_100
MINUTES = 10  # of audio, for the pipelines


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """All of this runs on one thread, where CPU time is wall time less what other processes took."""
    return seconds(work, repeats, time.process_time)


def untrained(experiment: str, *overrides: str) -> tuple[Any, Any]:
    with initialize_config_module("zoo.conf", version_base="1.3"):
        config = compose("train", [f"experiment={experiment}", "data.simulator.subjects=5", *overrides])
    data = build_split_data(config)
    return build_model(config, data.spec()), data


def as_published(model: Any) -> Any:
    """nnAudio's convolution in place of the FFT, and torch's default memory layout."""
    power = model.frontend._power
    model.frontend._power = lambda audio, learned: power(audio, True)
    return model.to(memory_format=torch.contiguous_format)


def frozen_frontend() -> list[Row]:
    ours = MelFrontend(RATE, bands=128, window_s=2048 / RATE, hop_s=1033 / RATE)
    stock = MelSpectrogram(sr=RATE, n_fft=2048, n_mels=128, hop_length=1033, center=False, verbose=False)
    audio = torch.randn(4, 15 * RATE, generator=torch.Generator().manual_seed(0)) / 10

    def theirs() -> torch.Tensor:
        level_db = 10 * (stock(pad(audio, (507, 508))) / stock.mel_basis.sum(dim=1, keepdim=True)).log10()
        return (level_db - level_db.amax(dim=(1, 2), keepdim=True)) / ours.range_db + 1

    torch.testing.assert_close(ours(audio), theirs(), atol=1e-4, rtol=0)
    work = "frozen front-end, same values"
    return [Row(work, cpu_seconds(lambda: ours(audio)), "nnAudio", cpu_seconds(theirs), aim="4x")]


def train_on(model: Any, optimizer: torch.optim.Optimizer, batches: Any) -> None:
    for batch in batches:
        optimizer.zero_grad()
        model.loss(batch).backward()
        optimizer.step()


def published_step() -> list[Row]:
    model, data = untrained("breath_yolo_paper", "data.batch_size=2")
    batches = [next(iter(data.train_dataloader()))]
    fused = model.configure_optimizers()
    ours = cpu_seconds(lambda: train_on(model, fused, batches))
    plain = torch.optim.Adam(as_published(model).parameters())
    theirs = cpu_seconds(lambda: train_on(model, plain, batches))
    return [Row("training step at 640 x 640", ours, "nnAudio + YOLO in plain fp32", theirs, aim="2x")]


def epoch_overhead() -> list[Row]:
    """What loading and augmenting add to an epoch, with and without the augmentation."""
    rows = []
    for augment in ("breath", "none"):
        model, data = untrained("breath_yolo", f"augment={augment}", "data.clips_per_epoch=64")
        optimizer = torch.optim.AdamW(model.parameter_groups(), fused=True)
        ready = list(data.train_dataloader())
        bare = cpu_seconds(lambda: train_on(model, optimizer, ready), 2)  # noqa: B023 (called at once)
        whole = cpu_seconds(lambda: train_on(model, optimizer, data.train_dataloader()), 2)  # noqa: B023
        rows.append(Row(f"epoch, augment={augment}", whole, "the bare passes", bare, aim="0.87x or more"))
    return rows


def audio_to_events(folder: Path) -> list[Row]:
    path, simulator = folder / "long.wav", BreathingSimulator(duration_s=60, sample_rate=RATE)
    write_audio(path, np.tile(simulator.breathe(20, 0, np.random.default_rng(0))[0], MINUTES), RATE)
    model = as_published(untrained("breath_yolo_paper")[0])
    published = EventPredictor(model.spec, model.graph())
    baselines = {
        "breath": ("the published pipeline, eager", lambda: published.predict(path), 1, "10x"),
        "breath-tcn": ("reading and resampling", lambda: read_audio(path, 16_000), 3, "0.33x or more"),
    }
    rows = []
    for name, (against, work, repeats, aim) in baselines.items():
        if name in pretrained.names():
            ours = cpu_seconds(partial(zoo.load(name).predict, path))
            rows.append(
                Row(f"{MINUTES} min to events, {name}", ours, against, cpu_seconds(work, repeats), aim=aim)
            )
    return rows


def run() -> list[Row]:
    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory() as folder:
        return [*frozen_frontend(), *published_step(), *epoch_overhead(), *audio_to_events(Path(folder))]


if __name__ == "__main__":
    show(run(), "Breath detection, one thread")
