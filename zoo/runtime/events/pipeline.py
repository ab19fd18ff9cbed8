"""A whole recording to its tables in one call, which export traces. The steps are those of the detectors."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from zoo.runtime.arrays import Array, Columns, scan, take
from zoo.runtime.events.detectors import box_stitcher, core_frames, frame_stitcher, reads_audio
from zoo.runtime.events.frame_decoder import FrameDecoder
from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.events.timeline.events import EventTable, samples_to_ns
from zoo.runtime.events.timeline.quality import rate_columns
from zoo.runtime.events.timeline.rescoring import ContextRescoring
from zoo.runtime.inputs.choice import input_of
from zoo.runtime.pipeline import Pipeline
from zoo.runtime.spec import Graph, Spec

STATEFUL_CLIP_S = 60


def event_pipeline(spec: Spec) -> Pipeline | None:
    if spec.method not in STITCHED:
        return None
    return Pipeline.of(
        spec, partial(event_tables, spec), FrameDecoder(spec) if spec.method == "frames" else None
    )


def event_tables(spec: Spec, recording: Array, network: Graph) -> dict[str, Columns]:
    events = STITCHED[spec.method](spec, recording, network)
    events = events.within(samples_to_ns(recording.shape[1], spec.sample_rate))
    events = take(events, events.duration_ns > 0)
    if rescoring := ContextRescoring.of(spec):
        events = events.in_order(spec.classes, events.end_ns)
        events = events._replace(confidence=events.confidence * rescoring.factors(events))
    events = take(events, events.is_confident(spec.classes, spec.thresholds)).in_order(spec.classes)
    return {"events": events.columns()} | (
        {"rate": rate_columns(events, spec)} if spec.parameters["periodic"] else {}
    )


def _each_clip(spec: Spec, recording: Array, run: Callable[[Array], Array], cores: Array = 1) -> Array:
    """The stacked `run(batch)` of clips that hold so many cores. One at a time bounds the memory."""
    layout = ClipLayout(**spec.parameters["clip"])
    framing = replace(layout, core=cores * layout.core).framing(input_of(spec).padding)
    padded = framing.padded(recording, 2, framing.length)

    def step(_: tuple, number: Array) -> tuple[tuple, Array]:
        clip = padded[:, number * framing.hop : number * framing.hop + framing.length]
        return (), run(clip if reads_audio(spec) else clip[None])

    # Never none, which would leave the outputs without a shape. Events beyond the end are dropped anyway.
    return scan(step, (), np.maximum(framing.count(recording.shape[1]), 1))[1]


def _box_events(spec: Spec, recording: Array, network: Graph) -> EventTable:
    return box_stitcher(spec).whole(_each_clip(spec, recording, lambda batch: network(batch)[0]))


def _frame_events(spec: Spec, recording: Array, network: Graph) -> EventTable:
    layout = ClipLayout(**spec.parameters["clip"])
    count, cores = np.maximum(layout.framing().count(recording.shape[1]), 1), 1
    if "state_size" in spec.parameters:  # it gives the same frames however it is cut, and its cores are short
        cores = np.minimum(count, math.ceil(STATEFUL_CLIP_S * spec.sample_rate / layout.core))
    frames = _each_clip(spec, recording, lambda batch: core_frames(network(batch)[0], spec, cores), cores)
    clips = frames.reshape(-1, layout.core // spec.parameters["hop"], len(spec.classes), 2)[:count]
    return frame_stitcher(spec).whole(clips)


STITCHED = {"boxes": _box_events, "frames": _frame_events}
