"""The events task on a device: audio in, events and rates out."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import soxr

from zoo.errors import UserError
from zoo.io.audio import AUDIO_SUFFIXES, audio_blocks, audio_info
from zoo.io.files import find_files
from zoo.runtime.detectors import make_detector
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor
from zoo.timeline.events import Event, confident, with_label
from zoo.timeline.rates import median_rate_per_min, rates_per_min


class EventPredictor(Predictor):
    def inputs_in(self, folder: Path) -> list[Path]:
        return find_files(folder, AUDIO_SUFFIXES)

    def predict(
        self, source: Any, sample_rate: float | None = None, channel: int | None = None, **options: Any
    ) -> Prediction:
        if isinstance(source, str | Path):
            path = Path(source)
            candidates = self.candidates(audio_blocks(path, channel), audio_info(path).sample_rate)
        elif sample_rate is None:
            raise UserError("An array does not say how fast it was sampled. Pass sample_rate=.")
        else:
            candidates = self.candidates([np.asarray(source, np.float32)], sample_rate)
        return self.prediction_of(confident(candidates, self.spec.thresholds))

    def candidates(self, blocks: Iterable[np.ndarray], sample_rate: float) -> list[Event]:
        """Every event that the detector considers, before thresholds."""
        detector = make_detector(self.spec, self.graph)
        resampler = soxr.ResampleStream(sample_rate, self.spec.sample_rate, 1)
        events = [event for block in blocks for event in detector.feed(resampler.resample_chunk(block))]
        events += detector.feed(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        return sorted(events + detector.flush())

    def prediction_of(self, events: Sequence[Event]) -> Prediction:
        rows = [(event.start_s, event.end_s, event.label, event.confidence) for event in events]
        tables = {"events": pd.DataFrame(rows, columns=["start_s", "end_s", "label", "confidence"])}
        summary: dict[str, float | None] = {}
        rate_rows = []
        for label in self.spec.classes:
            own = with_label(events, label)
            summary[f"{label}/count"] = len(own)
            if self.spec.parameters["periodic"]:
                middles_s, rates = rates_per_min(own)
                rate_rows += [
                    (time_s, rate, label) for time_s, rate in zip(middles_s[1:], rates, strict=True)
                ]
                summary[f"{label}/rate_per_min"] = median_rate_per_min(own)
                summary[f"{label}/duration_s"] = (
                    float(np.median([e.duration_s for e in own])) if own else None
                )
        if self.spec.parameters["periodic"]:
            tables["rate"] = pd.DataFrame(sorted(rate_rows), columns=["time_s", "rate_per_min", "label"])
        return Prediction(tables, summary)
