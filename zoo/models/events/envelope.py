"""The baseline with no network: bursts of loudness."""

from collections.abc import Mapping
from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np

from zoo.data.events.module import AudioData
from zoo.data.module import ZooData
from zoo.models.base import Model, Workspace
from zoo.models.events.network import clip_layout
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.events.timeline.events import with_label
from zoo.runtime.events.timeline.frames import FrameRules
from zoo.runtime.spec import Spec
from zoo.scoring.cost import FLOAT_BYTES, SignalCost
from zoo.signals.events.envelope import EnvelopeRules
from zoo.tasks.events.scores import DetectionScores

LEVELS = (0.2, 0.35, 0.5)
SMOOTHING_FRAMES = (3, 9)


class EnvelopeDetector(Model):
    """Learns which class is the louder, and the level and smoothing with the best F1 on the training set."""

    def __init__(
        self,
        spec: Spec,
        *,
        hop_s: float,
        clip_s: float,
        before_s: float,
        after_s: float,
        rules: Mapping[str, Any],
    ) -> None:
        hop = round(hop_s * spec.sample_rate)
        whole_frames_s = round(clip_s * spec.sample_rate / hop) * hop / spec.sample_rate
        clip = clip_layout(spec.sample_rate, hop, whole_frames_s, before_s, after_s)
        self.spec = spec.using("envelope", clip=clip, hop=hop, rules=asdict(FrameRules(**rules)))

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        assert isinstance(data, AudioData)
        data.refuse_pseudo_labels()
        by_loudness = np.argsort([self._loudness(data, label) for label in data.classes]).tolist()
        options = [
            self.spec.using("envelope", envelope=asdict(EnvelopeRules(level, smoothing, by_loudness)))
            for level, smoothing in product(LEVELS, SMOOTHING_FRAMES)
        ]
        self.spec = max(options, key=lambda spec: self._f1(spec, data))

    def signal_cost(self) -> SignalCost:
        """Each sample of a clip is squared, and the clips overlap."""
        clip = self.spec.parameters["clip"]
        samples = sum(clip.values())
        return SignalCost(samples / clip["core"] * self.spec.sample_rate, FLOAT_BYTES * samples)

    @staticmethod
    def _loudness(data: AudioData, label: str) -> float:
        """The median level of a class's events, relative to their recordings."""
        levels = []
        for loaded in map(data.load, data.split.train):
            overall = loaded.audio.std() + 1e-12
            for event in with_label(loaded.events, label):
                span = slice(
                    int(event.start_s * loaded.sample_rate), int(event.end_s * loaded.sample_rate) + 1
                )
                levels.append(loaded.audio[span].std() / overall)
        return float(np.nanmedian(levels))

    @staticmethod
    def _f1(spec: Spec, data: AudioData) -> float:
        scores = DetectionScores()
        for loaded in map(data.load, data.split.train):
            found = EventPredictor(spec, None).candidates([loaded.audio], loaded.sample_rate)
            for label in spec.classes:
                scores.update(with_label(found, label), with_label(loaded.events, label), loaded.duration_s)
        return float(scores.compute()["f1"])
