"""The events task on a device: audio in, events and rates out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_blocks, audio_info
from zoo.io.channels import Reading
from zoo.io.files import find_files
from zoo.runtime.events.detectors import DETECTORS, ResamplingDetector
from zoo.runtime.events.timeline.events import Event, confident, with_label
from zoo.runtime.events.timeline.quality import JudgedRate, RateJudge
from zoo.runtime.events.timeline.rhythm import Rate
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor, look_up
from zoo.runtime.samples import Downmix, check_sample_rate, mono_blocks, note_unused
from zoo.runtime.spec import Graph, Spec
from zoo.signals.level import LevelMeter

COLUMN_TYPES = {"label": str, "accepted": bool}


class EventPredictor(Predictor):
    """Arrays are [samples] or [samples, channels]: floats within -1 to 1, or integer PCM.

    `channel` counts from 0; without it the channels are averaged.
    """

    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        super().__init__(spec, graph)
        look_up(DETECTORS, spec.method)  # an unknown method fails here, and not once for every input
        self.requirements = ("av", "soundfile", "soxr", *(() if graph else ("scipy",)))

    def inputs_in(self, folder: Path) -> list[Path]:
        return find_files(folder, AUDIO_SUFFIXES)

    def predict(
        self,
        source: Any,
        sample_rate: float | None = None,
        channel: int | None = None,
        reading: Reading | None = None,
        **unknown: Any,
    ) -> Prediction:
        if unknown:
            raise UserError(f"This model has no option {next(iter(unknown))!r}. Leave it out.")
        if isinstance(channel, str):
            raise UserError(f"Audio channels have numbers, counted from 0, not names such as {channel!r}.")
        declared_rate = sample_rate
        if isinstance(source, str | Path):
            path = Path(source).expanduser()
            name, sample_rate, blocks = str(path), audio_info(path).sample_rate, audio_blocks(path, channel)
        else:
            name, blocks = "The array", mono_blocks(source, channel)
        sample_rate = self._usable(sample_rate, name)
        note_unused(name, sample_rate, declared_rate, reading)
        meter = LevelMeter(sample_rate)
        candidates = self.candidates(map(meter.feed, blocks), sample_rate)
        prediction, heard = self.prediction_of(confident(candidates, self.spec.thresholds)), meter.flush()
        if not heard["duration_s"]:
            raise UserError(f"{name} holds no audio. Leave it out.")
        return replace(prediction, summary=heard | prediction.summary)

    def stream(self, sample_rate: float | None = None, channel: int | None = None) -> "EventStream":
        return EventStream(self.spec, self.graph, self._usable(sample_rate, "The stream"), channel)

    def candidates(self, blocks: Iterable[np.ndarray], sample_rate: float) -> list[Event]:
        """Every event that the detector considers, before thresholds."""
        detector = ResamplingDetector(self.spec, self.graph, sample_rate)
        return sorted([event for block in blocks for event in detector.feed(block)] + detector.flush())

    def prediction_of(self, events: Sequence[Event]) -> Prediction:
        periodic = self.spec.parameters["periodic"]
        judge = RateJudge(self.spec)
        rates = judge.feed(events) if periodic else []
        summary: dict[str, float | None] = {}
        for label in self.spec.classes:
            own = with_label(events, label)
            summary[f"{label}/count"] = len(own)
            if periodic:
                accepted = [rate.rate_per_min for rate in rates if rate.label == label and rate.accepted]
                summary[f"{label}/rate_per_min"] = _median(accepted)
                summary[f"{label}/duration_s"] = _median([event.duration_s for event in own])
        return Prediction(_tables(self.spec, events, rates), summary | _verdicts(judge))

    def _usable(self, sample_rate: float | None, name: str) -> float:
        sample_rate = check_sample_rate(sample_rate, name)
        if sample_rate < (lowest := self.spec.parameters.get("lowest_sample_rate", 0)):
            warn(
                f"{name} has a sample rate of {sample_rate:g} Hz. This model needs {lowest:g} Hz or more, "
                "and may miss events below that."
            )
        return sample_rate


class EventStream:
    """Gives the rows that `predict` would. A rate comes with the event that completes it."""

    def __init__(self, spec: Spec, graph: Graph | None, sample_rate: float, channel: int | None) -> None:
        self._spec, self._downmix = spec, Downmix("The stream", channel, sample_rate)
        self._detector, self._rates = ResamplingDetector(spec, graph, sample_rate), RateJudge(spec)
        self._ended = False
        self._nothing = _tables(spec, [], [])
        self.delay_s = self._detector.delay_s

    def feed(self, chunk: Any) -> Prediction:
        if self._ended:
            raise UserError("This stream has been flushed. Start another with stream().")
        return self._rows(self._detector.feed(self._downmix.feed(chunk)))

    def flush(self) -> Prediction:
        """End the stream, and return what it still held. The summary counts the whole stream's rates."""
        ended, self._ended = self._ended, True
        self._downmix.finish()
        rest = self._rows([] if ended else self._detector.flush())
        return replace(rest, summary=_verdicts(self._rates))

    def _rows(self, candidates: list[Event]) -> Prediction:
        events = sorted(confident(candidates, self._spec.thresholds))
        if not events:  # most chunks, and building a table takes longer than they do
            return Prediction({name: table.copy(deep=False) for name, table in self._nothing.items()})
        return Prediction(_tables(self._spec, events, self._rates.feed(events)))


def _tables(spec: Spec, events: Sequence[Event], rates: Sequence[JudgedRate]) -> dict[str, pd.DataFrame]:
    def table(rows: Sequence[Any], *columns: str) -> pd.DataFrame:
        """With the same types when it is empty, so that a stream's tables can be joined."""
        return pd.DataFrame(
            {c: np.array([getattr(row, c) for row in rows], COLUMN_TYPES.get(c, float)) for c in columns}
        )

    tables = {"events": table(events, "start_s", "end_s", "label", "confidence")}
    columns = JudgedRate._fields if spec.parameters.get("rate_quality") else Rate._fields
    return tables | ({"rate": table(rates, *columns)} if spec.parameters["periodic"] else {})


def _verdicts(judge: RateJudge) -> dict[str, float | None]:
    return {"rates": judge.given, "accepted_rates": judge.accepted} if judge.quality else {}


def _median(values: Sequence[float]) -> float | None:
    return float(np.median(values)) if values else None
