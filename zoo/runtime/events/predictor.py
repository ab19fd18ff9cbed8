"""The events task on a device: audio or sensors in, events and rates out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Channel, Reading
from zoo.runtime.events.detectors import DETECTORS, ResamplingDetector, make_detector, reads_audio
from zoo.runtime.events.pipeline import event_pipeline
from zoo.runtime.events.timeline.events import Event, confident, with_label
from zoo.runtime.events.timeline.quality import JudgedRate, RateJudge
from zoo.runtime.events.timeline.rhythm import Rate
from zoo.runtime.inputs.choice import input_of
from zoo.runtime.pipeline import Pipeline
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor, look_up
from zoo.runtime.samples import check_sample_rate
from zoo.runtime.spec import Graph, Spec
from zoo.signals.level import LevelMeter

COLUMN_TYPES = {"label": str, "accepted": bool}


class EventPredictor(Predictor):
    """Audio arrays are [samples] or [samples, channels]: floats within -1 to 1, or integer PCM.

    `channel` counts from 0; without it the channels are averaged. Sensor arrays are [samples, channels] in
    the model's order and units, or arrays by name.
    """

    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        super().__init__(spec, graph)
        look_up(DETECTORS, spec.method)  # an unknown method fails here, and not once for every input
        self._input: Any = input_of(spec)
        self.requirements = (*self._input.requirements, *(() if graph else ("scipy",)))

    def inputs_in(self, folder: Path) -> list[Path]:
        return self._input.inputs_in(folder)

    def files_of(self, path: Path) -> list[Path]:
        return self._input.files_of(path)

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        return self._input.signals_of(path, reading)

    def predict(
        self,
        source: Any,
        sample_rate: Any = None,
        channel: int | None = None,
        reading: Reading | None = None,
        **unknown: Any,
    ) -> Prediction:
        if unknown:
            raise UserError(f"This model has no option {next(iter(unknown))!r}. Leave it out.")
        scan = self._scan_audio if reads_audio(self.spec) else self._scan_sensors
        candidates, summary = scan(source, sample_rate, channel, reading)
        prediction = self.prediction_of(confident(candidates, self.spec.thresholds))
        return replace(prediction, summary=summary | prediction.summary)

    def stream(self, sample_rate: Any = None, channel: int | None = None) -> "EventStream":
        if reads_audio(self.spec):
            self._check_rate(check_sample_rate(sample_rate, "The stream"), "The stream")
        return EventStream(self.spec, self.graph, sample_rate, channel)

    def pipeline(self) -> Pipeline | None:
        return event_pipeline(self.spec)

    def candidates(self, blocks: Iterable[np.ndarray], sample_rate: float) -> list[Event]:
        """Every event that the detector considers, before thresholds.

        Blocks of audio are mono float32. Those of sensors are [channels, samples] at the model's rate.
        """
        if reads_audio(self.spec):
            from zoo.runtime.inputs.audio import AudioResampler  # a device for sensors lacks its packages

            blocks = (block[0] for block in AudioResampler(sample_rate, self.spec.sample_rate).whole(blocks))
        elif sample_rate != self.spec.sample_rate:
            raise UserError(f"Blocks of sensors must be at the model's rate of {self.spec.sample_rate:g} Hz.")
        detector = make_detector(self.spec, self.graph)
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

    def _scan_audio(self, *source: Any) -> tuple[list[Event], dict[str, float | None]]:
        name, sample_rate, blocks = self._input.open(*source)
        self._check_rate(sample_rate, name)
        meter = LevelMeter(sample_rate)
        candidates, levels = self.candidates(map(meter.feed, blocks), sample_rate), meter.flush()
        if not levels["duration_s"]:
            raise UserError(f"{name} holds no audio. Leave it out.")
        return candidates, levels

    def _scan_sensors(self, *source: Any) -> tuple[list[Event], dict[str, float | None]]:
        start_s, blocks = self._input.read(*source)
        samples, rate = np.concatenate(list(blocks), axis=1), self.spec.sample_rate
        if not samples.size:
            raise UserError("The array holds no samples.")
        found = self.candidates([samples], rate)
        candidates = [replace(e, start_s=e.start_s + start_s, end_s=e.end_s + start_s) for e in found]
        gaps_s = int(np.isnan(samples).any(axis=0).sum()) / rate
        return candidates, {"duration_s": samples.shape[1] / rate, "gaps_s": gaps_s}

    def _check_rate(self, sample_rate: float, name: str) -> None:
        if sample_rate < (lowest := self.spec.parameters.get("lowest_sample_rate", 0)):
            warn(
                f"{name} has a sample rate of {sample_rate:g} Hz. This model needs {lowest:g} Hz or more, "
                "and may miss events below that."
            )


class EventStream:
    """Gives the rows that `predict` would. A rate comes with the event that completes it."""

    def __init__(self, spec: Spec, graph: Graph | None, sample_rate: Any, channel: int | None) -> None:
        self._detector, self._rates = ResamplingDetector(spec, graph, sample_rate, channel), RateJudge(spec)
        self._spec, self._ended = spec, False
        self._nothing = _tables(spec, [], [])
        self.delay_s = self._detector.delay_s

    def feed(self, chunk: Any) -> Prediction:
        if self._ended:
            raise UserError("This stream has been flushed. Start another with stream().")
        return self._rows(self._detector.feed(chunk))

    def flush(self) -> Prediction:
        """End the stream, and return what it still held. The summary counts the whole stream's rates."""
        ended, self._ended = self._ended, True
        rest = self._rows([] if ended else self._detector.flush())
        return replace(rest, summary=_verdicts(self._rates))

    def _rows(self, candidates: list[Event]) -> Prediction:
        events = sorted(confident(candidates, self._spec.thresholds))
        if not events:  # most chunks, and building a table takes longer than they do
            return Prediction({name: table.copy() for name, table in self._nothing.items()})
        rates = self._rates.feed(events) if self._spec.parameters["periodic"] else []
        return Prediction(_tables(self._spec, events, rates))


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
