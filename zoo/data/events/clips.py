"""Datasets of fixed-length clips."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch.utils.data import Dataset

from zoo.data.events.augment.basic import Step
from zoo.data.events.augment.pace import Pace
from zoo.data.events.labelled_audio import LabelledAudio, join
from zoo.data.recordings import Recording
from zoo.data.synthesis.noise import NoiseSource
from zoo.moved import keeps_old_names
from zoo.runtime.events.timeline.events import with_label
from zoo.runtime.events.timeline.rates import median_rate_per_min

LoadAudio = Callable[[Recording], LabelledAudio]


class ClipBatch(NamedTuple):
    audio: torch.Tensor  # [clips, samples]
    events: torch.Tensor  # [events, 4]: clip index, class index, start_s, end_s


def collate_clips(clips: Sequence[LabelledAudio], classes: Sequence[str]) -> ClipBatch:
    rows = [
        (index, classes.index(event.label), event.start_s, event.end_s)
        for index, clip in enumerate(clips)
        for event in clip.events
    ]
    audio = torch.from_numpy(np.stack([clip.audio for clip in clips]))
    return ClipBatch(audio, torch.tensor(rows, dtype=torch.float32).reshape(-1, 4))


@dataclass
class Augmenter:
    steps: Sequence[Step]
    noise: NoiseSource

    def __call__(self, take: LabelledAudio, rng: Generator, length: int) -> LabelledAudio:
        """The audio is cut to `length` after each step, which saves the later steps work."""
        for step in self.steps:
            take = step(take, rng, self.noise)
            if len(take.audio) > length:
                take = take.cut(0, length)
        return take


class TiledClips(Dataset):
    """Each recording cut end to end, the last clip padded.

    With `cycle_shift`, each clip comes again moved by 1/4, 2/4 and 3/4 of the recording's breath cycle.
    `mixed` puts them in a fixed random order.
    """

    def __init__(
        self,
        recordings: Sequence[Recording],
        load: LoadAudio,
        length: int,
        cycle_shift: bool = False,
        augment: Augmenter | None = None,
        seed: Sequence[int] = (0,),
        mixed: bool = False,
    ) -> None:
        self.load, self.length, self.augment, self.seed = load, length, augment, seed
        self.starts: list[tuple[Recording, int]] = []
        for recording in recordings:
            take = load(recording)
            shifts = _quarter_cycles(take) if cycle_shift else [0]
            starts = (start + shift for start in range(0, len(take.audio), length) for shift in shifts)
            self.starts += [(recording, start) for start in starts if start < len(take.audio)]
        if mixed:
            self.starts = [self.starts[index] for index in np.random.default_rng(0).permutation(len(self))]

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> LabelledAudio:
        recording, start = self.starts[index]
        clip = self.load(recording).cut(start, self.length)
        if self.augment:
            clip = self.augment(clip, np.random.default_rng([*self.seed, index]), self.length).cut(
                0, self.length
            )
        return clip


def _quarter_cycles(take: LabelledAudio) -> list[int]:
    labels = sorted({event.label for event in take.events})
    rates = [rate for label in labels if (rate := median_rate_per_min(with_label(take.events, label)))]
    if not rates:
        return [0]
    return [round(quarter / 4 * 60 / float(np.median(rates)) * take.sample_rate) for quarter in range(4)]


@keeps_old_names
@dataclass
class RandomClips(Dataset):
    """Random scenes: clips joined from random pieces of recordings, each piece augmented on its own.

    Where a recording ends another follows, or silence does, so a model can learn neither how
    recordings usually begin nor how long they last.
    """

    recordings: Sequence[Recording]
    weights: np.ndarray  # the probability of drawing each recording
    load: LoadAudio
    length: int
    count: int
    augment: Augmenter
    seed: Sequence[int]
    silence_p: float = 0.25
    pace: Pace | None = None
    echo_factor: int = 1  # data echoing: each scene is made once and served this many times
    augment_scene: Augmenter | None = None  # applied to the whole scene, as a room's echo is

    def __post_init__(self) -> None:
        self._scenes: dict[int, LabelledAudio] = {}

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> LabelledAudio:
        if self.echo_factor == 1:
            return self._scene(index)
        if (number := index // self.echo_factor) not in self._scenes:
            self._scenes[number] = self._scene(number)
        return self._scenes[number]

    def _scene(self, number: int) -> LabelledAudio:
        rng = np.random.default_rng([*self.seed, number])
        pieces: list[LabelledAudio] = []
        missing = self.length
        while missing > 0:
            piece = self._piece(rng, missing, from_start=bool(pieces))
            if rng.random() < self.silence_p:  # what a model sees before and after a recording
                before = 0 if pieces else int(rng.integers(self.length // 4))
                piece = piece.cut(-before, before + len(piece.audio) + int(rng.integers(self.length // 2)))
            pieces.append(piece)
            missing -= len(piece.audio)
        scene = join(pieces).cut(0, self.length)
        return (
            self.augment_scene(scene, rng, self.length).cut(0, self.length) if self.augment_scene else scene
        )

    def _piece(self, rng: Generator, wanted: int, from_start: bool) -> LabelledAudio:
        take = self.load(self.recordings[rng.choice(len(self.recordings), p=self.weights)])
        if self.pace and rng.random() < self.pace.p and len((cycles := self._cycles(take, rng)).events) > 1:
            # Now and then it stops early, as a recording would.
            length = min(wanted, int(self.length * rng.uniform(0.3, 4)))
            return self.augment(self.pace(cycles, rng, length), rng, length)
        size = min(len(take.audio), wanted + self.length // 10)  # spare, as augmentation may shorten it
        start = int(rng.integers(max(1, len(take.audio) - size * 2 // 3)))
        if from_start and len(take.audio) < 3 * self.length:
            start = 0
        return self.augment(
            take.cut(start, min(size, len(take.audio) - start)), rng, wanted + self.length // 10
        )

    def _cycles(self, take: LabelledAudio, rng: Generator) -> LabelledAudio:
        """As much of a long recording as the fastest scene could use."""
        spare = len(take.audio) - 5 * self.length
        return take.cut(int(rng.integers(spare)), 5 * self.length) if spare > 0 and take.events else take
