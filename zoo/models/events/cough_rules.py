"""Coughs by rules: which sounds to select, and an interval for each of a few features."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.module import AudioData
from zoo.data.module import ZooData
from zoo.errors import UserError, warn
from zoo.models.base import Interpretation, Model, Workspace
from zoo.models.events.rule_intervals import edges_of, fit_intervals
from zoo.progress import track
from zoo.runtime.events.cough_rules import Interval, by_group
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.spec import Spec
from zoo.scoring.cost import FLOAT_BYTES, SignalCost, fft_macs
from zoo.signals.events.cough_features import Features, measure
from zoo.signals.events.denoising import FRAME_S, FREQUENCIES_HZ, SAMPLE_RATE, WINDOW
from zoo.signals.events.selection import CONTEXT_FRAMES, CORE_FRAMES, Selection, Sound, SoundSelector
from zoo.tasks.events.matching import count_covered, match_events


class CoughRules(Model):
    """Fits `bounds` ends of intervals for `target_precision`, unless `intervals` gives them.

    Where a setting of `selection` is a list, the value that selects the most training coughs is taken.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        selection: Mapping[str, float | Sequence[float]],
        min_iou: float,
        independent: bool,
        target_precision: float = 0.93,
        bounds: int = 20,
        intervals: Mapping[str, Mapping[str, float]] | None = None,
    ) -> None:
        if spec.sample_rate != SAMPLE_RATE or len(spec.classes) != 1:
            raise UserError(
                f"The cough rules need data.sample_rate={SAMPLE_RATE} and one class. Files may have any rate."
            )
        if not 0 < target_precision <= 1:
            raise UserError(f"model.target_precision is {target_precision}. Give a share, such as 0.9.")
        if bounds < 1:
            raise UserError(f"model.bounds is {bounds}; it must be 1 or more.")
        self.bounds = bounds
        choices = product(*(np.atleast_1d(values).tolist() for values in selection.values()))
        self.selections = [Selection(**dict(zip(selection, choice, strict=True))) for choice in choices]
        self.preset = [Interval(feature, **limits) for feature, limits in (intervals or {}).items()]
        by_group(self.preset)  # only to refuse unknown features before any work
        self.min_iou, self.independent, self.target_precision = min_iou, independent, target_precision
        self.spec = spec.using("cough_rules", independent=independent, lowest_sample_rate=SAMPLE_RATE)

    def signal_cost(self) -> SignalCost:
        """That of the denoising, which keeps three spectrograms. Only selected sounds are measured."""
        bins, frames = len(FREQUENCIES_HZ), CORE_FRAMES + 2 * CONTEXT_FRAMES
        return SignalCost((WINDOW + fft_macs(WINDOW) + 4 * bins) / FRAME_S, 3 * FLOAT_BYTES * bins * frames)

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        assert isinstance(data, AudioData)
        data.refuse_pseudo_labels()
        selection = max(self.selections, key=lambda selection: self._coughs_selected(selection, data))
        features, is_cough, subjects = self._candidates(selection, data)
        learned: dict[str, Any] = {"selection": asdict(selection)}
        if self.preset:
            edges = edges_of(features[is_cough])
            intervals = [Interval(r.feature, r.min, r.max, float(edges[r.feature])) for r in self.preset]
        else:
            fit = fit_intervals(
                features, is_cough, subjects, self.bounds, self.target_precision, self.independent
            )
            intervals = fit.intervals
            learned["expected"] = {"precision": fit.precision, "recall_among_selected": fit.recall}
            if fit.precision < self.target_precision:
                message = (
                    f"The rules reach a precision of {fit.precision:.2f}, not {self.target_precision:g}."
                )
                warn(f"{message} Label more subjects, or train a network.")
        self.spec = self.spec.using("cough_rules", intervals=[asdict(rule) for rule in intervals], **learned)

    def interpretation(self, data: ZooData) -> dict[str, Interpretation]:
        return {
            "Rules": pd.DataFrame(self.spec.parameters["intervals"]),
            "Event selection": pd.DataFrame([self.spec.parameters["selection"]]),
        }

    def _coughs_selected(self, selection: Selection, data: AudioData) -> int:
        """Those that are covered, plus those that are parted well enough from their neighbours to match."""
        total = 0
        for loaded in map(data.load, filter(data.events, data.split.train)):
            found = [Event(sound.start_s, sound.end_s, "") for sound in _sounds(selection, loaded)]
            total += count_covered(found, loaded.events) + len(
                match_events(found, loaded.events, self.min_iou)
            )
        return total

    def _candidates(
        self, selection: Selection, data: AudioData
    ) -> tuple[pd.DataFrame, np.ndarray, list[str]]:
        """The features of every selected sound, whether it is a cough, and whose it is."""
        rows, is_cough, subjects = list[Features](), list[bool](), list[str]()
        for recording in track(data.split.train, "Measuring sounds"):
            sounds = _sounds(selection, data.load(recording))
            found = [Event(sound.start_s, sound.end_s, "") for sound in sounds]
            matched = {index for index, _ in match_events(found, data.events(recording), self.min_iou)}
            rows += map(measure, sounds)
            is_cough += [index in matched for index in range(len(sounds))]
            subjects += [recording.subject or recording.name] * len(sounds)
        if not any(is_cough):
            raise UserError(
                f"No labelled cough in {data.root} stands out from the noise. "
                "Check the labels' times, or lower model.selection.above_baseline_db."
            )
        return pd.DataFrame(rows, dtype=float), np.array(is_cough), subjects


def _sounds(selection: Selection, loaded: LabelledAudio) -> list[Sound]:
    selector = SoundSelector(selection)
    return [sound for block in loaded.blocks() for sound in selector.feed(block)] + selector.flush()
