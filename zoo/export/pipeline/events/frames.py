"""From per-frame probabilities to events."""

import numpy as np

from zoo.export.pipeline.arrays import arange, concatenate, flatnonzero, full_like, stack
from zoo.export.pipeline.events.rows import NO_EVENTS
from zoo.export.pipeline.tracing import Tensor, scan
from zoo.runtime.events.timeline.frames import FrameRules


def stitch_frames(cores: Tensor, class_count: int, frame_s: float, rules: FrameRules) -> Tensor:
    """[clips, frames, classes, 2] -> events"""
    return concatenate([_track(cores[:, :, label], label, frame_s, rules) for label in range(class_count)])


def _track(cores: Tensor, label: int, frame_s: float, rules: FrameRules) -> Tensor:
    """A clip at a time, since that decides where the runtime cuts an event that goes on and on."""
    min_frames, max_gap = rules.in_frames(frame_s)

    def feed(clip: Tensor, held: Tensor, first_held: Tensor, events: Tensor) -> list[Tensor]:
        frames = concatenate([held, cores[clip].astype(float)])
        spans = _runs_of(frames[:, 0] > rules.active_above, max_gap)
        if rules.split_above is not None:
            spans = _split(spans, frames[:, 1], rules.split_above, min_frames)
        start, stop = spans[:, 0], spans[:, 1]
        length = (stop - start).astype(float)
        goes_on = (
            arange(spans.size()).equals(spans.size() - 1)
            & (clip < cores.size() - 1)
            & (frames.size() - stop <= max_gap)
            & (length * frame_s < rules.max_duration_s)
        )
        sums = concatenate([[0], frames[:, 0].cumsum()])
        times_s = (first_held + spans).astype(float) * frame_s
        found = stack(
            [times_s[:, 0], times_s[:, 1], full_like(length, label), (sums[stop] - sums[start]) / length]
        )
        done = concatenate([start[goes_on], frames.size()[None]])[0]
        return [
            frames[done:],
            first_held + done,
            concatenate([events, found[~goes_on & (length >= min_frames)]]),
        ]

    return scan(feed, arange(cores.size()), np.zeros((0, 2)), 0, NO_EVENTS)[-1]


def _runs_of(active: Tensor, max_gap: int = 0) -> Tensor:
    """[runs, 2]: start and stop of each run of True, bridging gaps of up to `max_gap`."""
    indices = flatnonzero(active)
    breaks = indices[1:] - indices[:-1] > max_gap + 1
    starts = concatenate([indices[:1], indices[1:][breaks]])
    return stack([starts, concatenate([indices[:-1][breaks], indices[-1:]]) + 1])


def _split(runs: Tensor, onsets: Tensor, split_above: float, min_frames: int) -> Tensor:
    def split_run(run: Tensor, spans: Tensor) -> list[Tensor]:
        start, stop = run[0], run[1]

        def cut_at_peak(onset: Tensor, cuts: Tensor) -> list[Tensor]:
            peak = (onset[0] + onsets[onset[0] : onset[1]].argmax())[None]
            return [concatenate([cuts, peak[(peak - cuts[-1]).minimum(stop - peak) >= min_frames]])]

        (cuts,) = scan(cut_at_peak, start + _runs_of(onsets[start:stop] > split_above), run[:1])
        return [concatenate([spans, stack([cuts, concatenate([cuts[1:], run[1:]])])])]

    return scan(split_run, runs, runs[:0])[0]
