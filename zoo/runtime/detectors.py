"""Audio in, candidate events out, a chunk at a time."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from zoo.runtime.predictor import look_up
from zoo.runtime.spec import Graph, Spec
from zoo.timeline.boxes import BoxStitcher
from zoo.timeline.clips import ClipCutter, ClipLayout
from zoo.timeline.events import Event
from zoo.timeline.frames import FrameRules, FrameStitcher

DETECTORS = {
    "boxes": "zoo.runtime.detectors:box_detector",
    "frames": "zoo.runtime.detectors:frame_detector",
    "envelope": "zoo.runtime.detectors:envelope_detector",
    "cough_rules": "zoo.runtime.cough_rules:rules_detector",
}


class Detector(Protocol):
    """Turns consecutive arrays into events. Each call returns those that have become final."""

    def feed(self, chunk: np.ndarray, /) -> list[Event]: ...

    def flush(self) -> list[Event]: ...


def make_detector(spec: Spec, graph: Graph | None) -> Detector:
    """A fresh detector for mono audio at `spec.sample_rate`. It applies no thresholds."""
    return look_up(DETECTORS, spec.method)(spec, graph)


class ClipDetector:
    """Cuts audio into clips, runs a graph on each, and lets a stitcher join the outputs."""

    def __init__(self, layout: ClipLayout, sample_rate: float, graph: Graph, stitcher: Detector) -> None:
        self.cutter = ClipCutter(layout)
        self.sample_rate, self.graph, self.stitcher = sample_rate, graph, stitcher

    def feed(self, chunk: np.ndarray) -> list[Event]:
        return self._within_recording(self._detect(self.cutter.feed(chunk)))

    def flush(self) -> list[Event]:
        return self._within_recording(self._detect(self.cutter.flush()) + self.stitcher.flush())

    def _detect(self, clips: list[np.ndarray]) -> list[Event]:
        # One at a time: kernels round differently by batch size, and results must not depend on chunking.
        return [event for clip in clips for event in self.stitcher.feed(self.graph(clip[None])[0])]

    def _within_recording(self, events: list[Event]) -> list[Event]:
        end_s = self.cutter.samples_seen / self.sample_rate
        trimmed = (replace(e, start_s=max(e.start_s, 0.0), end_s=min(e.end_s, end_s)) for e in events)
        return [event for event in trimmed if event.duration_s > 0]


def box_detector(spec: Spec, graph: Graph) -> Detector:
    layout, rate = ClipLayout(**spec.parameters["clip"]), spec.sample_rate
    stitcher = BoxStitcher(
        spec.classes,
        layout.before / rate,
        layout.core / rate,
        layout.after / rate,
        **spec.parameters["rules"],
    )
    return ClipDetector(layout, rate, graph, stitcher)


def frame_detector(spec: Spec, graph: Graph) -> Detector:
    layout, hop = ClipLayout(**spec.parameters["clip"]), spec.parameters["hop"]
    core = slice(layout.before // hop, (layout.before + layout.core) // hop)
    stitcher = FrameStitcher(spec.classes, hop / spec.sample_rate, FrameRules(**spec.parameters["rules"]))
    return ClipDetector(layout, spec.sample_rate, lambda clips: graph(clips)[:, core], stitcher)


def envelope_detector(spec: Spec, graph: None) -> Detector:
    from zoo.signals.envelope import EnvelopeRules  # SciPy, which networks do without

    rules = EnvelopeRules(**spec.parameters["envelope"])
    return frame_detector(spec, lambda clips: rules.frames(clips[0], spec.parameters["hop"])[None])
