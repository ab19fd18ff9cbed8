"""Two of SciPy's routines for series so short that its checks of the arguments cost more than the work."""

from functools import lru_cache

import numpy as np
from scipy import signal


def pchip(times: np.ndarray, values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """`PchipInterpolator(times, values)(at)`, for rising times."""
    steps = np.diff(times)
    secants = np.diff(values) / steps
    slopes = np.full(len(times), secants[0])
    if len(times) > 2:
        before, after = secants[:-1], secants[1:]
        near, far = 2 * steps[1:] + steps[:-1], steps[1:] + 2 * steps[:-1]
        monotone = np.sign(before) * np.sign(after) > 0
        weighted = np.where(monotone, near * after + far * before, np.inf)
        slopes[1:-1] = (near + far) * before * (after / weighted)
        slopes[0] = _end_slope(*steps[:2], *secants[:2])
        slopes[-1] = _end_slope(*steps[:-3:-1], *secants[:-3:-1])
    bends = (slopes[:-1] + slopes[1:] - 2 * secants) / steps
    cubic, square = bends / steps, (secants - slopes[:-1]) / steps - bends
    piece = np.searchsorted(times[1:-1], at, "right")
    since = at - times[piece]
    return values[piece] + since * (slopes[piece] + since * (square[piece] + since * cubic[piece]))


def _end_slope(step: float, next_step: float, secant: float, next_secant: float) -> float:
    slope = ((2 * step + next_step) * secant - step * next_secant) / (step + next_step)
    if np.sign(slope) != np.sign(secant):
        return 0.0
    turns = np.sign(secant) != np.sign(next_secant)
    return 3 * secant if turns and abs(slope) > 3 * abs(secant) else slope


def filtered(
    values: np.ndarray, edges_hz: float | tuple[float, float], sample_rate: float, order: int = 2
) -> np.ndarray:
    """A low-pass (one edge) or band-pass (two), forward and backward, as `sosfiltfilt` does it."""
    sections, steady, settling = _butterworth(order, edges_hz, sample_rate)
    pad = min(len(values) - 1, settling)
    both_ways = np.concatenate(
        [2 * values[0] - values[pad:0:-1], values, 2 * values[-1] - values[-2 : -pad - 2 : -1]]
    )
    for _ in range(2):
        both_ways = signal.sosfilt(sections, both_ways, zi=steady * both_ways[0])[0][::-1]
    return both_ways[pad : pad + len(values)]


@lru_cache(maxsize=64)
def _butterworth(
    order: int, edges_hz: float | tuple[float, float], sample_rate: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """Its sections, their state after a long input of 1, and the samples that it takes to settle."""
    kind = "bandpass" if isinstance(edges_hz, tuple) else "lowpass"
    sections = signal.butter(order, edges_hz, kind, output="sos", fs=sample_rate)
    return sections, signal.sosfilt_zi(sections), round(sample_rate / np.min(edges_hz))
