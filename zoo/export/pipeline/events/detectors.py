"""Audio in, candidate events out."""

import math
from collections.abc import Callable

import onnx

from zoo.export.pipeline.arrays import arange, concatenate, stack
from zoo.export.pipeline.events.alternation import alternating_frames
from zoo.export.pipeline.events.boxes import stitch_boxes
from zoo.export.pipeline.events.company import weighed_by_company
from zoo.export.pipeline.events.frames import stitch_frames
from zoo.export.pipeline.events.offset import without_offset
from zoo.export.pipeline.events.rows import END, LABEL, START, duration_s
from zoo.export.pipeline.tracing import Tensor, call, op, scan, tensor
from zoo.runtime.events.detectors import box_stitcher
from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.events.timeline.company import Company
from zoo.runtime.events.timeline.frames import FrameRules
from zoo.runtime.spec import Spec

STATEFUL_CLIP_S = 60


def candidates(audio: Tensor, spec: Spec, network: onnx.ModelProto) -> Tensor:
    """Every event that the detector considers, before thresholds."""
    events = DETECTORS[spec.method](without_offset(audio, spec.sample_rate), spec, network)
    end_s = audio.size().astype(float) / spec.sample_rate
    spans_s = stack([events[:, START].maximum(0), events[:, END].minimum(end_s)])
    events = concatenate([spans_s, events[:, LABEL:]], axis=1)[duration_s(spans_s) > 0]
    company = spec.parameters.get("company")
    return weighed_by_company(events, Company(**company)) if company else events


def _each_core(
    audio: Tensor, layout: ClipLayout, run: Callable[[Tensor, Tensor], Tensor], at_once: int = 1
) -> Tensor:
    """`run(clip, cores)` gives [cores, ...]. A clip at a time, which bounds the network's memory."""
    # Never none, which would leave the outputs without a shape. Events beyond the end are dropped anyway.
    count = ((audio.size() + layout.core - 1) // layout.core).maximum(1)
    cores = count.minimum(at_once) if at_once > 1 else tensor(1)
    padded = op("Pad", audio, [layout.before, at_once * layout.core + layout.after])

    def step(clip: Tensor) -> list[Tensor]:
        start, length = clip * cores * layout.core, layout.before + cores * layout.core + layout.after
        return [run(op("Reshape", padded[start : start + length], stack([1, length])), cores)]

    (outputs,) = scan(step, arange((count + cores - 1) // cores))
    return op("Reshape", outputs, concatenate([[-1], outputs.shape[2:]]))[:count]


def _box_events(audio: Tensor, spec: Spec, network: onnx.ModelProto) -> Tensor:
    clips = _each_core(audio, ClipLayout(**spec.parameters["clip"]), lambda clip, _: call(network, clip)[0])
    return stitch_boxes(clips, box_stitcher(spec))


def _frame_events(audio: Tensor, spec: Spec, network: onnx.ModelProto) -> Tensor:
    layout, hop = ClipLayout(**spec.parameters["clip"]), spec.parameters["hop"]
    frame_s, core_frames = hop / spec.sample_rate, layout.core // hop

    def run(clip: Tensor, cores: Tensor) -> Tensor:
        frames = call(network, clip)[0][0]
        if spec.parameters.get("alternate"):
            frames = alternating_frames(frames, frame_s)
        return frames[layout.before // hop :][: cores * core_frames].reshape(
            -1, core_frames, len(spec.classes), 2
        )

    # A network with a state gives the same frames however its audio is cut, and its cores are very short.
    at_once = math.ceil(STATEFUL_CLIP_S / (core_frames * frame_s)) if "state_size" in spec.parameters else 1
    cores = _each_core(audio, layout, run, at_once)
    return stitch_frames(cores, len(spec.classes), frame_s, FrameRules(**spec.parameters["rules"]))


DETECTORS = {"boxes": _box_events, "frames": _frame_events}
