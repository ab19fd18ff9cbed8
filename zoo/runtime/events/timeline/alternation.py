"""Deciding between two phases that take turns, such as inhale and exhale."""

import numpy as np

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


def alternating_events(scores: np.ndarray) -> np.ndarray:
    """[events, 2] in order of time -> the same, with each event's total shared out anew."""
    posterior = _forward_backward(scores.astype(float).clip(min=LOWEST_SCORE), TURNS)
    return scores.sum(axis=1, keepdims=True).clip(max=1) * posterior / posterior.sum(axis=1, keepdims=True)


def alternating_frames(frames: np.ndarray, frame_s: float) -> np.ndarray:
    """[frames, 2, 2] -> the same, with the total activity shared out anew between the two classes.

    A network may waver about the phase of a sound that it clearly hears. A hidden Markov model,
    in which phases last and take turns, lets the sure frames and breaths settle the unsure ones.
    """
    activity = frames[:, :, 0].astype(float)
    total = activity.sum(axis=1).clip(max=1)
    likelihoods = np.column_stack([activity[:, 0], 1 - total, activity[:, 1], 1 - total])
    evidence = likelihoods.clip(min=LOWEST_LIKELIHOOD) ** min(1, EVIDENCE_PER_S * frame_s)
    posterior = _forward_backward(evidence, frame_transitions(frame_s))
    phases = posterior[:, [FIRST, SECOND]]
    result = frames.copy()
    result[:, :, 0] = total[:, None] * phases / phases.sum(axis=1, keepdims=True)
    return result


def frame_transitions(frame_s: float) -> np.ndarray:
    moves = np.zeros((4, 4))
    moves[FIRST, AFTER_FIRST] = moves[SECOND, AFTER_SECOND] = 1
    moves[AFTER_FIRST, SECOND] = moves[AFTER_SECOND, FIRST] = 1
    moves[AFTER_FIRST, FIRST] = moves[AFTER_SECOND, SECOND] = REPEAT_ODDS
    moves[FIRST, SECOND] = moves[SECOND, FIRST] = REPEAT_ODDS  # with no pause at all
    moves *= MOVE_PER_S * frame_s
    return moves + np.diag(1 - moves.sum(axis=1))


def _forward_backward(likelihoods: np.ndarray, transitions: np.ndarray) -> np.ndarray:
    """Unnormalised posteriors. The passes are running matrix products, made by doubling the stride."""
    steps = transitions * likelihoods[:, None, :]
    ahead = _running_products(steps).sum(axis=1)
    behind = _running_products(steps[:0:-1].transpose(0, 2, 1)).sum(axis=1)[::-1]
    return ahead * np.vstack([behind, np.ones(len(transitions))]) + 1e-300


def _running_products(matrices: np.ndarray) -> np.ndarray:
    products, stride = matrices.copy(), 1
    while stride < len(products):
        products[stride:] = products[:-stride] @ products[stride:]
        products /= products.sum(axis=(1, 2), keepdims=True)
        stride *= 2
    return products
