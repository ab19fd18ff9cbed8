"""Deciding between two phases that take turns, such as inhale and exhale."""

import numpy as np

from zoo.runtime.arrays import Array, while_loop

# The four states, in the order in which a cycle passes through them.
FIRST, AFTER_FIRST, SECOND, AFTER_SECOND = range(4)
MOVE_PER_S = 1.5  # how often a phase or a pause ends
REPEAT_ODDS = 0.03  # of the same phase coming again, as when the other is too quiet to hear
REPEAT_SHARE = 0.05  # the same, for whole events
EVIDENCE_PER_S = 10.0  # neighbouring frames err together, so each counts for less than one observation
TURNS = np.array([[REPEAT_SHARE, 1 - REPEAT_SHARE], [1 - REPEAT_SHARE, REPEAT_SHARE]])
# No score rules a phase out.
LOWEST_SCORE = 1e-3  # of an event
LOWEST_LIKELIHOOD = 1e-4  # of a frame


def alternating_events(scores: Array) -> Array:
    """[events, 2] in order of time -> the same, with each event's total shared out anew."""
    posterior = _forward_backward(np.maximum(scores.astype(float), LOWEST_SCORE), TURNS)
    return np.minimum(scores.sum(axis=1, keepdims=True), 1) * posterior / posterior.sum(axis=1, keepdims=True)


def alternating_frames(frames: Array, frame_s: float) -> Array:
    """[frames, 2, 2] -> the same, with the total activity shared out anew between the two classes.

    A network may waver about the phase of a sound that it clearly detects. A hidden Markov model,
    in which phases last and take turns, lets the sure frames and breaths settle the unsure ones.
    """
    activity = frames[:, :, 0].astype(float)
    total = np.minimum(activity.sum(axis=1), 1)
    likelihoods = np.stack([activity[:, 0], 1 - total, activity[:, 1], 1 - total], axis=1)
    evidence = np.maximum(likelihoods, LOWEST_LIKELIHOOD) ** min(1, EVIDENCE_PER_S * frame_s)
    posterior = _forward_backward(evidence, frame_transitions(frame_s))
    phases = posterior[:, [FIRST, SECOND]]
    shared = total[:, None] * phases / phases.sum(axis=1, keepdims=True)
    return np.stack([shared.astype(frames.dtype), frames[:, :, 1]], axis=2)


def frame_transitions(frame_s: float) -> np.ndarray:
    moves = np.zeros((4, 4))
    moves[FIRST, AFTER_FIRST] = moves[SECOND, AFTER_SECOND] = 1
    moves[AFTER_FIRST, SECOND] = moves[AFTER_SECOND, FIRST] = 1
    moves[AFTER_FIRST, FIRST] = moves[AFTER_SECOND, SECOND] = REPEAT_ODDS
    moves[FIRST, SECOND] = moves[SECOND, FIRST] = REPEAT_ODDS  # with no pause at all
    moves *= MOVE_PER_S * frame_s
    return moves + np.diag(1 - moves.sum(axis=1))


def _forward_backward(likelihoods: Array, transitions: np.ndarray) -> Array:
    """Unnormalised posteriors. The passes are running matrix products, made by doubling the stride."""
    steps, states = transitions * likelihoods[:, None, :], len(transitions)
    ahead = _running_products(steps, states).sum(axis=1)
    behind = _running_products(steps[1:][::-1].transpose(0, 2, 1), states).sum(axis=1)[::-1]
    return ahead * np.concatenate([behind, np.ones((1, states))]) + np.finfo(np.float32).tiny


def _running_products(matrices: Array, states: int) -> Array:
    def double(state: tuple[Array, Array]) -> tuple[Array, Array]:
        products, stride = state
        products = np.concatenate([products[:stride], products[:-stride] @ products[stride:]])
        sums = products.reshape(-1, states**2) @ np.ones((states**2, 1))  # several times as fast as sum()
        return products * (1 / sums)[:, None], 2 * stride

    return while_loop(lambda state: state[1] < matrices.shape[0], double, (matrices, 1))[0]
