"""Audio in, candidate events out, a chunk at a time."""

from dataclasses import replace
from functools import cache
from typing import Protocol

import numpy as np
import soxr

from zoo.io.audio.offset import OffsetRemover
from zoo.runtime.events.live import LiveFrames
from zoo.runtime.events.timeline.alternation import alternating_frames
from zoo.runtime.events.timeline.boxes import BoxStitcher
from zoo.runtime.events.timeline.clips import ClipCutter, ClipLayout
from zoo.runtime.events.timeline.company import Company
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.frames import FrameRules, FrameStitcher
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
    """A fresh detector for mono audio at `spec.sample_rate`. It applies no thresholds."""
    detector = look_up(DETECTORS, spec.method)(spec, graph)
    company = spec.parameters.get("company")
    return CompanyDetector(detector, Company(**company), spec.sample_rate) if company else detector


class CompanyDetector:
    """A detector whose events are weighed by those around them."""

    def __init__(self, detector: Detector, company: Company, sample_rate: float) -> None:
        self._detector, self._company, self._sample_rate = detector, company, sample_rate
        self._samples_seen = 0
        self.delay_s = detector.delay_s + company.reach_s

    def feed(self, chunk: np.ndarray) -> list[Event]:
        self._samples_seen += len(chunk)
        complete_to_s = self._samples_seen / self._sample_rate - self._detector.delay_s
        return self._company.feed(self._detector.feed(chunk), complete_to_s)

    def flush(self) -> list[Event]:
        return self._company.flush(self._detector.flush())


class ResamplingDetector:
    """A spec's detector, for audio at another rate and with any DC offset."""

    def __init__(self, spec: Spec, graph: Graph | None, sample_rate: float) -> None:
        self._rates = (sample_rate, spec.sample_rate)
        self._detector = make_detector(spec, graph)
        self._offset = OffsetRemover(sample_rate)
        self._resampler = soxr.ResampleStream(*self._rates, num_channels=1)

    @property
    def delay_s(self) -> float:
        return max(self._detector.delay_s + _resampling_delay_s(*self._rates), self._offset.held_s)

    def feed(self, chunk: np.ndarray) -> list[Event]:
        return self._detector.feed(self._resampler.resample_chunk(self._offset.feed(chunk)))

    def flush(self) -> list[Event]:
        rest = self._resampler.resample_chunk(self._offset.flush(), last=True)
        return self._detector.feed(rest) + self._detector.flush()


@cache
def _resampling_delay_s(from_rate: float, to_rate: float) -> float:
    """soxr works in blocks whose sizes it does not state, so watch the most that it holds back."""
    resampler, step = soxr.ResampleStream(from_rate, to_rate, 1), np.zeros(int(from_rate // 1000), np.float32)
    most = 0.0
    for _ in range(10_000):
        resampler.resample_chunk(step)
        most = max(most, resampler.delay())
    return most / to_rate + len(step) / from_rate


class ClipDetector:
    """Cuts audio into clips, runs a graph on each, and lets a stitcher join the outputs."""

    def __init__(
        self, layout: ClipLayout, sample_rate: float, graph: Graph, stitcher: Stitcher, held_s: float
    ) -> None:
        """`held_s` is how far past an event's end the cores must reach before the stitcher lets it go."""
        self.cutter = ClipCutter(layout)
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

    def __init__(self, spec: Spec, graph: Graph, stitcher: FrameStitcher) -> None:
        layout = ClipLayout(**spec.parameters["clip"])
        super().__init__(replace(layout, before=0), spec.sample_rate, graph, stitcher, stitcher.held_s)
        self._frames = LiveFrames(graph, layout, spec.parameters["hop"], spec.parameters["state_size"])

    def _detect(self, clips: list[np.ndarray]) -> list[Event]:
        # A core at a time, or the chunks would decide where an event that goes on and on is cut.
        cores = np.split(self._frames(clips), len(clips)) if clips else []
        return [event for frames in cores for event in self.stitcher.feed(frames)]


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
    return ClipDetector(layout, spec.sample_rate, graph, stitcher, stitcher.before_s + stitcher.border_s)


def frame_detector(spec: Spec, graph: Graph) -> Detector:
    layout, hop = ClipLayout(**spec.parameters["clip"]), spec.parameters["hop"]
    core = slice(layout.before // hop, (layout.before + layout.core) // hop)
    stitcher = FrameStitcher(spec.classes, hop / spec.sample_rate, FrameRules(**spec.parameters["rules"]))
    if "state_size" in spec.parameters:
        return LiveClipDetector(spec, graph, stitcher)

    def core_frames(clips: np.ndarray) -> np.ndarray:
        frames = graph(clips)[0]
        if spec.parameters.get("alternate"):
            frames = alternating_frames(frames, hop / spec.sample_rate)
        return frames[None, core]

    return ClipDetector(layout, spec.sample_rate, core_frames, stitcher, stitcher.held_s)


def envelope_detector(spec: Spec, graph: None) -> Detector:
    from zoo.signals.events.envelope import EnvelopeRules  # SciPy, which networks do without

    rules = EnvelopeRules(**spec.parameters["envelope"])
    return frame_detector(spec, lambda clips: rules.frames(clips[0], spec.parameters["hop"])[None])
