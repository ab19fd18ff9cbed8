"""The datamodule of the events task."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from torch.utils.data import Dataset

from zoo.data.background import find_background
from zoo.data.cache import ProcessCache, cached_audio, content_key
from zoo.data.events.annotations import classes_in, read_events
from zoo.data.events.augment.basic import Step
from zoo.data.events.augment.pace import Pace
from zoo.data.events.clips import Augmenter, ClipBatch, RandomClips, TiledClips, collate_clips
from zoo.data.events.degrading import Degradation
from zoo.data.events.excerpts import excerpts_of, spliced, within
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.negatives import BackgroundNoise, find_negatives
from zoo.data.events.pseudo_labels import PseudoLabeller
from zoo.data.events.teacher import PseudoLabelled
from zoo.data.events.weak_labels import TAGS, find_unlabelled, is_unmarked
from zoo.data.intervals import Intervals, total_s, union
from zoo.data.module import ZooData
from zoo.data.partial_labels import ignored_names, scored_intervals, warn_if_labelled_in_part, warn_of_unused
from zoo.data.recordings import Recording, find_recordings
from zoo.data.signals.folder import track_of
from zoo.data.signals.signal import Signal
from zoo.data.splits import Splitter
from zoo.data.survey.training import with_findings
from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_info
from zoo.io.channels import Reading
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import LABEL_SUFFIXES, Label
from zoo.io.names import plain
from zoo.moved import keeps_old_names
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.spec import Spec

MAX_OPEN_FILES = 200  # each memory-mapped recording holds a file descriptor
PSEUDO_LABEL_SHARE = 0.3


@keeps_old_names
class AudioData(ZooData):
    """Labelled audio, served as clips. `conf/data/_audio.yaml` explains the options."""

    def __init__(
        self,
        *,
        classes: Sequence[str] | None,
        periodic: bool,
        sample_rate: int,
        clip_s: float,
        channel: int | None = None,
        label_map: Mapping[str, str | None] | None = None,
        clips_per_epoch: int | None = None,
        cycle_shift: bool = False,
        augment: Mapping[str, Step | None] | None = None,
        background: str | None = None,
        background_source: str | None = None,
        negatives: Sequence[str] = (),
        negative_share: float = 0.15,
        unlabelled: str | Sequence[str] | None = None,
        teacher: str | None = None,
        pseudo_label_share: float | None = PSEUDO_LABEL_SHARE,
        pace: Pace | None = None,
        echo_factor: int | None = 1,
        augment_scene: Mapping[str, Step | None] | None = None,
        ignore: Sequence[str] = (),
        **common: Any,
    ) -> None:
        if sample_rate < 1000 or clip_s <= 0:
            raise UserError("data.sample_rate must be 1000 Hz or more, and data.clip_s above 0.")
        if cycle_shift and clips_per_epoch:
            raise UserError("data.cycle_shift moves tiled clips. Set data.clips_per_epoch=null with it.")
        for key, value in (("pace", pace), ("augment_scene", augment_scene)):
            if value and not clips_per_epoch:
                raise UserError(f"data.{key} needs random scenes. Set data.{key}=null.")
        if echo_factor not in (None, 1) and not (
            clips_per_epoch and isinstance(echo_factor, int) and echo_factor > 0
        ):
            raise UserError(
                "data.echo_factor counts the uses of a random scene. Give 1, or more if there are any."
            )
        if pseudo_label_share is not None and not 0 < pseudo_label_share <= 1:
            raise UserError(
                f"data.pseudo_label_share is {pseudo_label_share}. Give a share above 0, up to 1."
            )
        super().__init__(**common)
        if isinstance(classes, str):
            raise UserError(f"data.classes takes a list, as in 'data.classes=[{classes}]'.")
        if classes:
            self.classes = list(map(str, classes))
        self.periodic, self.label_map, self.ignored = periodic, dict(label_map or {}), ignored_names(ignore)
        self.sample_rate, self.channel, self.clip_length = sample_rate, channel, round(clip_s * sample_rate)
        self.clips_per_epoch, self.cycle_shift, self.pace = clips_per_epoch, cycle_shift, pace
        self.echo_factor = echo_factor or 1
        self.augmentations = [step for step in (augment or {}).values() if step]
        self.scene_augmentations = [step for step in (augment_scene or {}).values() if step]
        self.background, self.background_source = background, background_source
        self.negatives, self.negative_share = negatives, negative_share
        self.unlabelled = [unlabelled] if isinstance(unlabelled, str) else list(unlabelled or ())
        self.teacher, self.pseudo_label_share = (
            teacher and str(teacher),
            pseudo_label_share or PSEUDO_LABEL_SHARE,
        )
        self._annotations: dict[Recording, tuple[list[Event], Intervals | None]] = {}
        self._open: dict[Recording, LabelledAudio] = ProcessCache()
        self._degrade: Degradation | None = None

    @cached_property
    def classes(self) -> list[str]:
        """Those in the label files, unless `data.classes` gives them."""
        labels = [label for recording in self._under_root()[0] for label in self._labels(recording)]
        return classes_in(
            [label for label in labels if plain(label.text) not in self.ignored], self.label_map
        )

    def read_for(self, spec: Spec) -> None:
        self.classes = spec.classes

    @cached_property
    def collate(self) -> Callable[[list[Any]], ClipBatch]:  # type: ignore[override]
        return partial(collate_clips, classes=self.classes)

    def predict_options(self) -> dict[str, Any]:
        return {"channel": self.channel}

    @property
    def class_of(self) -> dict[str, str | None]:
        """Maps the normalised name of a tag, or of a teacher's class, to one of `classes` or to None."""
        own: dict[str, str | None] = {plain(name): name for name in self.classes}
        return own | {plain(old): new and own.get(plain(new)) for old, new in self.label_map.items()}

    def recordings(self) -> list[Recording]:
        """The recordings with checked start and end times, since only they can be scored."""
        marked, unmarked = self._under_root()
        if not marked:
            raise UserError(
                f"No recording in {self.root} has checked labels with times, which scoring needs. "
                f"Label those of a few subjects, as with: zoo label {self.root}"
            )
        if proposed := sum(recording.proposed for recording in unmarked):
            warn(
                f"Only a model has labelled {proposed} recordings in {self.root}, so they train "
                "but are not scored. Check them with `zoo label`."
            )
        for recording in marked:
            self.events(recording)
        if self.ignored:
            warn_of_unused(self.ignored, (label for each in marked for label in self._labels(each)))
        return marked

    def unscored(self) -> list[Recording]:
        return self._under_root()[1]

    def _under_root(self) -> tuple[list[Recording], list[Recording]]:
        """The strongly labelled recordings, and the weakly labelled or unlabelled ones."""
        marked, unmarked = [], []
        for recording in find_recordings(self.root, AUDIO_SUFFIXES, LABEL_SUFFIXES, with_spans=True):
            if not is_unmarked(recording):
                marked.append(recording)
            elif recording.labels or TAGS in recording.columns or self.teacher:
                unmarked.append(recording)
            else:
                raise UserError(
                    f"{recording.path} has no label file. Put {recording.path.stem}.txt beside it; "
                    f"an empty one means that it has no events. Or give it {TAGS} in {INDEX_FILE}, "
                    "or have a data.teacher label it."
                )
        return marked, unmarked

    def divide(self, splitter: Splitter) -> None:
        options = {"classes": (), "reading": Reading(), "channel": self.channel, "with_labels": False}
        with with_findings("audio", self, **options):
            super().divide(splitter)
        if unmarked := self.unscored() + find_unlabelled(self.unlabelled):
            self.split = self.split.with_unmarked(unmarked)
        vars(self).pop("_pseudo_labeller", None)
        if self.uses_pseudo_labels and not self.clips_per_epoch:
            raise UserError(
                "Tags, unlabelled recordings and teachers need random scenes. Set data.clips_per_epoch."
            )
        if self.pseudo_label_share != PSEUDO_LABEL_SHARE and not self.uses_pseudo_labels:
            raise UserError(
                "data.pseudo_label_share needs tags, data.unlabelled or a data.teacher. Leave it out."
            )

    @property
    def uses_pseudo_labels(self) -> bool:
        return bool(self.split.unmarked or self.teacher)

    def refuse_pseudo_labels(self) -> None:
        """Called by models that are fitted to `split.train` alone, and would ignore the rest."""
        if self.uses_pseudo_labels:
            raise UserError(
                "Only networks learn from tags, unlabelled recordings or a teacher. "
                "Choose another experiment, or leave those out."
            )

    def fingerprint(self) -> str:
        unmarked = [(r.name, r.subject, dict(r.columns), r.files) for r in self.split.unmarked]
        return content_key(super().fingerprint(), unmarked) if unmarked else super().fingerprint()

    def extras(self) -> list[Recording]:
        return find_background(self.background, self.background_source) + find_negatives(self.negatives)

    def spec(self) -> Spec:
        seen = {event.label for recording in self.split.train for event in self.events(recording)}
        if absent := [label for label in self.classes if label not in seen]:
            raise UserError(
                f"No training recording in {self.root} has a label {absent[0]!r}. "
                "Set data.classes to the classes you have, or rename yours with data.label_map."
            )
        return Spec(
            "events", self.sample_rate, ["audio"], self.classes, parameters={"periodic": self.periodic}
        )

    def events(self, recording: Recording) -> list[Event]:
        """Those in the time that counts."""
        events, scored = self._annotated(recording)
        return events if scored is None else within(events, scored)

    def scored(self, recording: Recording) -> Intervals:
        scored = self._annotated(recording)[1]
        return union([(0, self.load(recording).duration_s)]) if scored is None else scored

    def _labels(self, recording: Recording) -> list[Label]:
        return track_of(recording, audio_info(recording.path).duration_s) or []

    def _annotated(self, recording: Recording) -> tuple[list[Event], Intervals | None]:
        """All its events, and the time that counts if that is not the whole recording."""
        if recording not in self._annotations:
            if not (duration_s := audio_info(recording.path).duration_s):
                raise UserError(f"{recording.path} holds no audio. Remove it.")
            label_map = self.label_map | dict.fromkeys(self.ignored)
            whose: dict[str, Any] = {"subject": recording.subject, "columns": recording.columns}
            labels, events = self._labels(recording) if self.ignored else [], []
            if recording.labels:
                events = read_events(
                    recording.labels, duration_s, self.classes, label_map, recording.path, **whose
                )
            warn_if_labelled_in_part(recording, duration_s, events)
            scored = scored_intervals(recording, 0, duration_s, labels, self.ignored)
            self._annotations[recording] = (events, scored if total_s(scored) < duration_s else None)
        return self._annotations[recording]

    def load(self, recording: Recording) -> LabelledAudio:
        """The recording at `sample_rate`, mapped from the cache rather than held in memory.

        Of a recording that counts only in part, it is those parts end to end.
        """
        if isinstance(recording, PseudoLabelled):
            return recording.within(self.load(Recording(recording.name, recording.path, recording.subject)))
        if recording not in self._open:
            if len(self._open) >= MAX_OPEN_FILES:
                del self._open[next(iter(self._open))]
            (events, scored), audio = self._annotated(recording), self._audio(recording)
            whole = LabelledAudio(audio, self.sample_rate, events)
            sources = [recording.path, self.sample_rate, self.channel]
            self._open[recording] = whole if scored is None else spliced(whole, scored, sources)
        loaded = self._open[recording]
        return self._degrade(recording, loaded) if self._degrade else loaded

    def excerpts(self, recording: Recording) -> list[Signal]:
        """The stretches that a detector must read to be scored, on the recording's own clock."""
        if (scored := self._annotated(recording)[1]) is None:
            return [Signal(self.load(recording).audio[None], self.sample_rate)]
        whole = LabelledAudio(self._audio(recording), self.sample_rate)
        audio = (self._degrade(recording, whole) if self._degrade else whole).audio
        return excerpts_of(Signal(audio[None], self.sample_rate), scored, self.clip_length / self.sample_rate)

    def _audio(self, recording: Recording) -> np.ndarray:
        return cached_audio(recording.path, self.sample_rate, self.channel)

    def degraded(self, degrade: Degradation) -> Self:
        """The same data, with every recording passed through `degrade`."""
        twin = copy(self)
        twin._degrade = degrade
        return twin

    def dataset(self, part: str, epoch: int) -> Dataset:
        recordings, seed = [each for each in self.split[part] if len(self.scored(each))], (self.seed, epoch)
        if part != "train":
            # Shuffled, because YOLO divides its loss by the number of events: an empty batch would dominate.
            return TiledClips(recordings, self.load, self.clip_length, mixed=True)
        augment = Augmenter(self.augmentations, BackgroundNoise(recordings, self.load))
        if not self.clips_per_epoch:
            return TiledClips(recordings, self.load, self.clip_length, self.cycle_shift, augment, seed)
        weights = self._sampling_weights(recordings)
        if segments := self._pseudo_labeller.of_epoch(epoch):
            recordings, share = [*recordings, *segments], self.pseudo_label_share
            weights = np.concatenate([(1 - share) * weights, share * self._sampling_weights(segments)])
        return RandomClips(
            recordings,
            weights,
            self.load,
            self.clip_length,
            self.clips_per_epoch,
            augment,
            seed,
            pace=self.pace,
            echo_factor=self.echo_factor,
            augment_scene=Augmenter(self.scene_augmentations, augment.noise),
        )

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out the teacher's ONNX session, which cannot be sent to a spawned process."""
        return {name: value for name, value in super().__getstate__().items() if name != "_pseudo_labeller"}

    @cached_property
    def _pseudo_labeller(self) -> PseudoLabeller:
        return PseudoLabeller(self)

    def _sampling_weights(self, recordings: Sequence[Recording]) -> np.ndarray:
        """Proportional to length, except that the recordings without events add up to `negative_share`."""
        lengths = np.array([len(self.load(recording).audio) for recording in recordings], float)
        empty = np.array([not self.load(recording).events for recording in recordings])
        if empty.any() and not empty.all():
            lengths[empty] *= self.negative_share / lengths[empty].sum()
            lengths[~empty] *= (1 - self.negative_share) / lengths[~empty].sum()
        return lengths / lengths.sum()
