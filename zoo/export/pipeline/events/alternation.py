"""Deciding between two phases that take turns."""

import numpy as np

from zoo.export.pipeline.arrays import concatenate, flip, stack
from zoo.export.pipeline.tracing import Tensor, repeat
from zoo.runtime.events.timeline import alternation as runtime


def alternating_events(scores: Tensor) -> Tensor:
    """[events, 2] in order of time -> the same, with each event's total shared out anew."""
    posterior = _forward_backward(scores.maximum(runtime.LOWEST_SCORE), runtime.TURNS)
    return scores.sum(1, keepdims=True).minimum(1) * posterior / posterior.sum(1, keepdims=True)


def alternating_frames(frames: Tensor, frame_s: float) -> Tensor:
    """[frames, 2, 2] -> the same, with the total activity shared out anew between the two classes."""
    activity = frames[..., 0].astype(float)
    total = activity.sum(1).minimum(1)
    likelihoods = stack([activity[:, 0], 1 - total, activity[:, 1], 1 - total])
    evidence = likelihoods.maximum(runtime.LOWEST_LIKELIHOOD) ** min(1, runtime.EVIDENCE_PER_S * frame_s)
    phases = _forward_backward(evidence, runtime.frame_transitions(frame_s))[
        :, [runtime.FIRST, runtime.SECOND]
    ]
    shared = total[:, None] * phases / phases.sum(1, keepdims=True)
    return stack([shared.astype(frames.dtype), frames[..., 1]])


def _forward_backward(likelihoods: Tensor, transitions: np.ndarray) -> Tensor:
    steps = likelihoods[:, None] * transitions
    ahead = _running_products(steps).sum(1)
    behind = flip(_running_products(flip(steps[1:]).transpose(0, 2, 1)).sum(1))
    return ahead * concatenate([behind, np.ones((1, len(transitions)))]) + np.finfo(float).tiny


def _running_products(matrices: Tensor) -> Tensor:
    def double(products: Tensor, stride: Tensor) -> list[Tensor]:
        products = concatenate([products[:stride], products[:-stride] @ products[stride:]])
        return [products / products.sum(1, 2, keepdims=True), stride * 2]

    return repeat(double, lambda products, stride: stride < products.size(), matrices, 1)[0]
