"""Pseudo-labels for each epoch, from a fixed teacher or by self-training."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from lightning import Trainer

from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.negatives import BACKGROUND
from zoo.data.events.teacher import PseudoLabelled, Teacher, pseudo_labelled_segments
from zoo.data.events.weak_labels import tags_of
from zoo.data.recordings import Recording
from zoo.data.splits import Split
from zoo.errors import warn
from zoo.progress import track
from zoo.runtime.events.timeline.events import Event

MAX_WAIT_EPOCHS = 5


class EventData(Protocol):
    """What pseudo-labelling reads from a datamodule."""

    split: Split
    channel: int | None
    clip_length: int
    clips_per_epoch: int | None
    teacher: str | None
    pseudo_label_share: float
    seed: int
    trainer: Trainer | None

    @property
    def classes(self) -> list[str]: ...

    @property
    def class_of(self) -> Mapping[str, str | None]: ...

    def events(self, recording: Recording) -> list[Event]: ...

    def load(self, recording: Recording) -> LabelledAudio: ...


class PseudoLabeller:
    """A teacher labels the recordings once. Without one, the student labels them before each epoch."""

    def __init__(self, data: EventData) -> None:
        self.data = data
        self.teacher = Teacher.of_bundle(data.teacher, data.class_of) if data.teacher else None
        # With no unlabelled recordings, the teacher is distilled on the labelled ones.
        marked = [each for each in data.split.train if each.condition != BACKGROUND] if self.teacher else []
        self.recordings = list(data.split.unmarked) or marked
        self.tags = {each: tags_of(each, data.class_of) for each in data.split.unmarked}

    def of_epoch(self, epoch: int) -> list[PseudoLabelled]:
        if self.teacher or not self._student_is_ready(epoch):
            return self._fixed
        assert self.data.trainer
        with _as_teacher(self.data.trainer.lightning_module) as teacher:
            segments = self._label(self._sample(epoch), teacher)
        # A half-trained network misses events, so only tags are believed when they say there are none.
        return [each for each in segments if each.events] + [each for each in self._fixed if not each.events]

    @cached_property
    def _fixed(self) -> list[PseudoLabelled]:
        segments = self._label(self.recordings, self.teacher)
        if self.teacher and not any(segment.events for segment in segments):
            warn(f"data.teacher={self.data.teacher} finds no event in the recordings that it is to label.")
        return segments

    def _label(self, recordings: Sequence[Recording], teacher: Teacher | None) -> list[PseudoLabelled]:
        segments = []
        for recording in track(recordings, "Labelling"):
            audio, tags = self.data.load(recording), self.tags.get(recording)
            proposals: tuple[Sequence, Sequence]
            if recording.proposed and not self.teacher:
                proposals = audio.events, ()
            elif teacher and tags != frozenset():
                proposals = teacher.propose(recording.path, self.data.channel)
            elif tags is not None:
                proposals = (), ()
            else:
                continue
            sure, doubted = proposals
            segments += pseudo_labelled_segments(
                recording, audio.duration_s, sure, doubted, tags, self._longest_s
            )
        return segments

    @cached_property
    def _longest_s(self) -> dict[str, float]:
        events = [event for recording in self.data.split.train for event in self.data.events(recording)]
        return {
            label: max((event.duration_s for event in events if event.label == label), default=0.0)
            for label in self.data.classes
        }

    def _student_is_ready(self, epoch: int) -> bool:
        """Self-training starts after a third of the epochs, or after MAX_WAIT_EPOCHS if that is sooner."""
        if not self.recordings or not self.data.trainer:
            return False
        epochs = self.data.trainer.max_epochs or -1
        return epoch >= (max(1, min(epochs // 3, MAX_WAIT_EPOCHS)) if epochs > 0 else MAX_WAIT_EPOCHS)

    def _sample(self, epoch: int) -> list[Recording]:
        """About as much audio as one epoch uses, so that the cost does not grow with the data set."""
        data, chosen = self.data, []
        wanted = data.pseudo_label_share * (data.clips_per_epoch or 0) * data.clip_length
        for index in np.random.default_rng([data.seed, epoch]).permutation(len(self.recordings)):
            if wanted > 0 and self.tags[recording := self.recordings[index]] != frozenset():
                chosen.append(recording)
                wanted -= max(len(data.load(recording).audio), data.clip_length)
        return chosen


@contextmanager
def _as_teacher(network: Any) -> Iterator[Teacher]:
    modes = {module: module.training for module in network.modules()}
    try:
        yield Teacher.of_student(network.spec, network.graph())
    finally:
        for module, training in modes.items():
            module.training = training
