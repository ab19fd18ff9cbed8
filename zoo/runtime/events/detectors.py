"""Samples in, candidate events out, a chunk at a time."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from zoo.moved import keeps_old_names
from zoo.runtime.arrays import Array
from zoo.runtime.events.live import LiveFrames
from zoo.runtime.events.timeline.alternation import alternating_frames
from zoo.runtime.events.timeline.boxes import BoxStitcher
from zoo.runtime.events.timeline.clips import ClipCutter, ClipLayout
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.frames import FrameRules, FrameStitcher
from zoo.runtime.events.timeline.rescoring import ContextRescoring
from zoo.runtime.inputs.choice import input_of
from zoo.runtime.predictor import look_up
from zoo.runtime.spec import Graph, Spec

DETECTORS = {
    "boxes": "zoo.runtime.events.detectors:box_detector",
    "frames": "zoo.runtime.events.detectors:frame_detector",
    "envelope": "zoo.runtime.events.detectors:envelope_detector",
    "cough_rules": "zoo.runtime.events.cough_rules:rules_detector",
}


class Detector(Protocol):
    """Turns consecutive arrays into events. Each call returns those that have become final."""

    delay_s: float  # the longest from an event's end until it is returned

    def feed(self, chunk: np.ndarray, /) -> list[Event]: ...

    def flush(self) -> list[Event]: ...


class Stitcher(Protocol):
    """Turns a graph's outputs for consecutive clips into events."""

    def feed(self, output: np.ndarray, /) -> list[Event]: ...

    def flush(self) -> list[Event]: ...


def make_detector(spec: Spec, graph: Graph | None) -> Detector:
    """A fresh detector, which applies no thresholds.

    It takes audio as [samples] and sensors as [channels, samples], both at `spec.sample_rate`.
    """
    detector, rescoring = look_up(DETECTORS, spec.method)(spec, graph), ContextRescoring.of(spec)
    return RescoredDetector(detector, rescoring, spec.sample_rate) if rescoring else detector


def reads_audio(spec: Spec) -> bool:
    return "sensors" not in spec.parameters


@keeps_old_names
class RescoredDetector:
    """A detector whose events are weighed by those around them."""

    def __init__(self, detector: Detector, rescoring: ContextRescoring, sample_rate: float) -> None:
        self._detector, self._rescoring, self._sample_rate = detector, rescoring, sample_rate
        self._samples_seen = 0
        self.delay_s = detector.delay_s + rescoring.reach_s

    def feed(self, chunk: np.ndarray) -> list[Event]:
        self._samples_seen += chunk.shape[-1]
        complete_to_s = self._samples_seen / self._sample_rate - self._detector.delay_s
        return self._rescoring.feed(self._detector.feed(chunk), complete_to_s)

    def flush(self) -> list[Event]:
        return self._rescoring.flush(self._detector.flush())


class ResamplingDetector:
    """A spec's detector, for chunks as a user has them: at any rate, and audio with any DC offset."""

    def __init__(self, spec: Spec, graph: Graph | None, sample_rate: Any, channel: int | None = None) -> None:
        self._resampler = input_of(spec).resampler(sample_rate, channel)
        self._detector, self._rows = make_detector(spec, graph), 0 if reads_audio(spec) else slice(None)

    @property
    def delay_s(self) -> float:
        return max(self._detector.delay_s + self._resampler.delay_s, self._resampler.held_s)

    def feed(self, chunk: Any) -> list[Event]:
        return self._detector.feed(self._resampler.feed(chunk)[self._rows])

    def flush(self) -> list[Event]:
        return self._detector.feed(self._resampler.flush()[self._rows]) + self._detector.flush()


class ClipDetector:
    """Cuts samples into clips, runs a graph on each, and lets a stitcher join the outputs."""

    def __init__(
        self,
        layout: ClipLayout,
        sample_rate: float,
        graph: Graph,
        stitcher: Stitcher,
        held_s: float,
        padding: float = 0.0,
    ) -> None:
        """`held_s` is how far past an event's end the cores must reach before the stitcher lets it go."""
        self.cutter = ClipCutter(layout, padding)
        self.delay_s = held_s + (layout.core + layout.after) / sample_rate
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


class LiveClipDetector(ClipDetector):
    """For a network that remembers, so that its clips need not hold the past."""

    stitcher: FrameStitcher

    def __init__(self, spec: Spec, graph: Graph, stitcher: FrameStitcher) -> None:
        layout = ClipLayout(**spec.parameters["clip"])
        super().__init__(replace(layout, before=0), spec.sample_rate, graph, stitcher, stitcher.held_s)
        self._frames = LiveFrames(graph, layout, spec.parameters["hop"], spec.parameters["state_size"])
        self._core_frames = layout.core // spec.parameters["hop"]

    def _detect(self, clips: list[np.ndarray]) -> list[Event]:
        return self.stitcher.feed(self._frames(clips), self._core_frames) if clips else []


def box_stitcher(spec: Spec) -> BoxStitcher:
    layout, rate = ClipLayout(**spec.parameters["clip"]), spec.sample_rate
    return BoxStitcher(
        spec.classes,
        layout.before / rate,
        layout.core / rate,
        layout.after / rate,
        alternate=spec.parameters.get("alternate", False),
        **spec.parameters["rules"],
    )


def box_detector(spec: Spec, graph: Graph) -> Detector:
    layout, stitcher = ClipLayout(**spec.parameters["clip"]), box_stitcher(spec)
    held_s = stitcher.before_s + stitcher.border_s
    return ClipDetector(layout, spec.sample_rate, graph, stitcher, held_s, input_of(spec).padding)


def frame_stitcher(spec: Spec) -> FrameStitcher:
    frame_s = spec.parameters["hop"] / spec.sample_rate
    return FrameStitcher(spec.classes, frame_s, FrameRules(**spec.parameters["rules"]))


def core_frames(frames: Array, spec: Spec, cores: Array = 1) -> Array:
    """Of a clip's [frames, classes, 2], those of its core, or of as many cores as it holds."""
    layout, hop = ClipLayout(**spec.parameters["clip"]), spec.parameters["hop"]
    if spec.parameters.get("alternate"):
        frames = alternating_frames(frames, hop / spec.sample_rate)
    return frames[layout.before // hop : (layout.before + cores * layout.core) // hop]


def frame_detector(spec: Spec, graph: Graph) -> Detector:
    layout, stitcher = ClipLayout(**spec.parameters["clip"]), frame_stitcher(spec)
    if "state_size" in spec.parameters:
        return LiveClipDetector(spec, graph, stitcher)

    def network(clips: np.ndarray) -> np.ndarray:
        return core_frames(graph(clips)[0], spec)[None]

    return ClipDetector(layout, spec.sample_rate, network, stitcher, stitcher.held_s, input_of(spec).padding)


def envelope_detector(spec: Spec, graph: None) -> Detector:
    from zoo.signals.events.envelope import EnvelopeRules  # SciPy, which networks do without

    rules = EnvelopeRules(**spec.parameters["envelope"])
    return frame_detector(spec, lambda clips: rules.frames(clips[0], spec.parameters["hop"])[None])
