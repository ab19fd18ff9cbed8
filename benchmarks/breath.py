"""How fast the breath detectors run, against the published pipeline from the same libraries as they come."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import torch
from nnAudio.features import MelSpectrogram
from torch.nn.functional import pad

import zoo
from benchmarks.published import SIMULATED, as_published, untrained
from benchmarks.timing import Row, cpu_seconds, show
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.io.audio.files import write_audio
from zoo.nets.frontend import MelFrontend
from zoo.runtime.events.predictor import EventPredictor

RATE = 44_100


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


def audio_to_events(folder: Path) -> list[Row]:
    minute = BreathingSimulator(duration_s=60, sample_rate=RATE).breathe(20, 0, np.random.default_rng(0))[0]
    hour, tenth = folder / "hour.wav", folder / "tenth.wav"
    for path, minutes in ((hour, 60), (tenth, 6)):
        write_audio(path, np.tile(minute, minutes), RATE)
    model = as_published(untrained("breath_yolo_paper", SIMULATED)[0])
    published = EventPredictor(model.spec, model.graph())
    hour_s, tenth_s = (cpu_seconds(partial(zoo.load("breath").predict, path)) for path in (hour, tenth))
    eager_s = cpu_seconds(lambda: published.predict(hour), 1)
    return [
        Row("an hour to events, breath", hour_s, "the published pipeline, eager", eager_s, aim="20x"),
        Row("the same", hour_s, "6 min", tenth_s, aim="about 0.1x"),
    ]


def run() -> list[Row]:
    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory() as folder:
        return [*frozen_frontend(), *audio_to_events(Path(folder))]


if __name__ == "__main__":
    show(run(), "Breath detection, one thread")
