"""A folder of audio recordings for training."""

from collections.abc import Collection, Sequence
from pathlib import Path

from zoo.data.cache import cached_audio
from zoo.data.recordings import Recording, Roots, find_recordings
from zoo.data.signals.folder import track_of
from zoo.data.signals.signal import Signal
from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_info
from zoo.io.labels.files import LABEL_SUFFIXES, Label
from zoo.runtime.spec import Spec


class AudioFiles:
    """`channel` counts from 0. Without it the channels are averaged."""

    def __init__(self, sample_rate: int = 16_000, channel: int | None = None) -> None:
        if not isinstance(sample_rate, int) or sample_rate < 1000:
            raise UserError(f"data.sample_rate is {sample_rate}. For audio, give a whole number from 1000.")
        self.sample_rate, self.channel = sample_rate, channel

    def find(self, root: Path | Roots) -> list[Recording]:
        return find_recordings(root, AUDIO_SUFFIXES, LABEL_SUFFIXES, with_spans=True)

    def spec(self, task: str, recordings: Sequence[Recording], targets: Collection[str]) -> Spec:
        return Spec(task, self.sample_rate, ["audio"])

    def signal(self, recording: Recording, spec: Spec) -> Signal:
        if not len(audio := cached_audio(recording.path, int(spec.sample_rate), self.channel)):
            raise UserError(f"{recording.path} holds no audio. Remove it.")
        return Signal(audio[None], spec.sample_rate)

    def labels(self, recording: Recording) -> list[Label] | None:
        return track_of(recording, audio_info(recording.path).duration_s) if recording.labels else None
