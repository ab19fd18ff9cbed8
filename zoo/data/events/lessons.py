"""Which unmarked recordings an epoch learns from, and who labels them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from zoo.data.events.negatives import BACKGROUND
from zoo.data.events.teaching import Lesson, Teacher, lessons_of
from zoo.data.events.unmarked import tags_of
from zoo.data.recordings import Recording
from zoo.errors import warn
from zoo.progress import track

if TYPE_CHECKING:
    from zoo.data.events.module import AudioData

MAX_WAIT_EPOCHS = 5


class Lessons:
    """A teacher labels once. Without one the network in training does, anew at the start of each epoch."""

    def __init__(self, data: "AudioData") -> None:
        self.data = data
        self.teacher = Teacher.of_bundle(data.teacher, data.class_of) if data.teacher else None
        # A teacher with nothing unmarked to label is distilled on the marked recordings.
        marked = [each for each in data.split.train if each.condition != BACKGROUND] if self.teacher else []
        self.recordings = list(data.split.unmarked) or marked
        self.tags = {each: tags_of(each, data.class_of) for each in data.split.unmarked}

    def of_epoch(self, epoch: int) -> list[Lesson]:
        if self.teacher or not self._student_is_ready(epoch):
            return self._fixed
        assert self.data.trainer
        with _as_teacher(self.data.trainer.lightning_module) as teacher:
            lessons = self._taught(self._sample(epoch), teacher)
        # That a half-trained network hears nothing does not show that there is nothing.
        return [each for each in lessons if each.events] + [each for each in self._fixed if not each.events]

    @cached_property
    def _fixed(self) -> list[Lesson]:
        lessons = self._taught(self.recordings, self.teacher)
        if self.teacher and not any(lesson.events for lesson in lessons):
            warn(f"data.teacher={self.data.teacher} finds no event in the recordings that it is to label.")
        return lessons

    def _taught(self, recordings: Sequence[Recording], teacher: Teacher | None) -> list[Lesson]:
        lessons = []
        for recording in track(recordings, "Labelling"):
            take, tags = self.data.take(recording), self.tags.get(recording)
            proposals: tuple[Sequence, Sequence]
            if recording.proposed and not self.teacher:
                proposals = take.events, ()
            elif teacher and tags != frozenset():
                proposals = teacher.propose(recording.path, self.data.channel)
            elif tags is not None:
                proposals = (), ()
            else:
                continue
            sure, doubted = proposals
            lessons += lessons_of(recording, take.duration_s, sure, doubted, tags, self._longest_s)
        return lessons

    @cached_property
    def _longest_s(self) -> dict[str, float]:
        events = [event for recording in self.data.split.train for event in self.data.events(recording)]
        return {
            label: max((event.duration_s for event in events if event.label == label), default=0.0)
            for label in self.data.classes
        }

    def _student_is_ready(self, epoch: int) -> bool:
        """It first learns from the marked recordings, for a third of the training."""
        if not self.recordings or not self.data.trainer:
            return False
        epochs = self.data.trainer.max_epochs or -1
        return epoch >= (max(1, min(epochs // 3, MAX_WAIT_EPOCHS)) if epochs > 0 else MAX_WAIT_EPOCHS)

    def _sample(self, epoch: int) -> list[Recording]:
        """About as much as an epoch uses, so that labelling costs the same however much there is."""
        data, chosen = self.data, []
        wanted = data.taught_share * (data.clips_per_epoch or 0) * data.clip_length
        for index in np.random.default_rng([data.seed, epoch]).permutation(len(self.recordings)):
            if wanted > 0 and self.tags[recording := self.recordings[index]] != frozenset():
                chosen.append(recording)
                wanted -= max(len(data.take(recording).audio), data.clip_length)
        return chosen


@contextmanager
def _as_teacher(network: Any) -> Iterator[Teacher]:
    modes = {module: module.training for module in network.modules()}
    try:
        yield Teacher.of_student(network.spec, network.graph())
    finally:
        for module, training in modes.items():
            module.training = training
