"""Finding the whole strides in each window, for all windows at once."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from zoo.signals.regression.window_statistics import autocorrelation

STRIDE_RANGE_S = (0.3, 3.0)
PHASES = 100  # points at which a stride is sampled
SMALLEST_SWING_RAD = np.radians(15)
SMALLEST_BOUNCE_M_S2 = 0.3
LEAST_REGULARITY = 0.4
PERIOD_SEARCH_HZ = 50  # a rough period will do, since the bounces place the borders


@dataclass(frozen=True)
class Strides:
    """One entry per stride. Positions count samples from the start of the stride's window."""

    window: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Strides":
        return Strides(self.window[which], self.start[which], self.end[which])

    @property
    def length(self) -> np.ndarray:
        return self.end - self.start

    def cycles(self, samples: np.ndarray) -> np.ndarray:
        """[windows, channels, samples] -> [channels, strides, PHASES], all stretched to one length."""
        positions = self.start[:, None] + self.length[:, None] * np.arange(PHASES) / PHASES
        whole = positions.astype(int)
        part = (positions - whole).astype(samples.dtype)
        index = whole + self.window[:, None] * samples.shape[-1]
        rows = samples.swapaxes(0, 1).reshape(samples.shape[1], -1)
        return rows.take(index, axis=1) * (1 - part) + rows.take(index + 1, axis=1) * part

    def mean_by_window(self, values: np.ndarray, windows: int) -> np.ndarray:
        """NaN for a window in which no stride has a value."""
        known = np.isfinite(values)
        counts = np.bincount(self.window[known], minlength=windows)
        return np.bincount(self.window[known], values[known], windows) / np.where(counts, counts, np.nan)


def limb_strides(protraction_rad_s: np.ndarray, sample_rate: float) -> Strides:
    """From the end of one forward swing to the end of the next, in [windows, samples].

    A swing is a stretch of positive angular velocity that sweeps at least half the angle of the window's
    widest. Judging by angle, not by peak, passes over the ringing after an impact.
    """
    forward = protraction_rad_s > 0
    window, last = np.nonzero(forward[:, :-1] & ~forward[:, 1:])
    swept_rad = np.cumsum(protraction_rad_s * forward, axis=1, dtype=float) / sample_rate
    so_far = swept_rad[window, last]
    angles = np.where(np.diff(window, prepend=-1) == 0, np.diff(so_far, prepend=0), so_far)
    widest = np.zeros(len(forward))
    np.maximum.at(widest, window, angles)
    swings = angles >= np.maximum(widest[window] / 2, SMALLEST_SWING_RAD)
    window, ends = window[swings], _zero_after(protraction_rad_s, window[swings], last[swings])
    return _plausible(Strides(window[1:], ends[:-1], ends[1:])[window[1:] == window[:-1]], sample_rate)


def hoof_events(strides: Strides, protraction_rad_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Positions of hoof-on and hoof-off: the fastest retraction in each half of the time between swings."""
    (cycles,) = strides.cycles(protraction_rad_s[:, None])
    phases = np.arange(PHASES)
    swing_start = np.cumsum(cycles, axis=1).argmin(axis=1)[:, None]
    early, late = phases <= swing_start / 2, (phases >= swing_start // 2) & (phases <= swing_start)
    on, off = (np.where(half, cycles, np.inf).argmin(axis=1) / PHASES for half in (early, late))
    return strides.start + on * strides.length, strides.start + off * strides.length


def sacrum_strides(samples: np.ndarray, vertical_m_s2: np.ndarray, sample_rate: float) -> Strides:
    """Strides from the trunk alone: all its channels give the period, and the bounces give the borders.

    The trunk bounces twice in a stride of walk or trot, but rolls and sways once, so only a whole stride
    repeats in all channels.
    """
    count, length = vertical_m_s2.shape
    bounce = ndimage.uniform_filter1d(vertical_m_s2, max(1, round(0.08 * sample_rate)))
    bounce -= bounce.mean(axis=1, keepdims=True)
    period = np.where(bounce.std(axis=1) >= SMALLEST_BOUNCE_M_S2, _period(samples, sample_rate), np.nan)
    window, last = np.nonzero((bounce[:, :-1] <= 0) & (bounce[:, 1:] > 0))
    # All windows lie on one line, far apart, so that one search serves them all.
    origins = np.arange(count) * 4.0 * length
    landings = np.r_[-np.inf, origins[window] + _zero_after(bounce, window, last), np.inf]
    borders = [landings[np.searchsorted(landings, origins)] + 0 * period]
    borders[0][borders[0] >= origins + length] = np.nan
    for _ in range(int(length / sample_rate / STRIDE_RANGE_S[0])):
        expected = borders[-1] + period
        after = np.searchsorted(landings, np.nan_to_num(expected)).clip(1)
        later, earlier = landings[after], landings[after - 1]
        nearest = np.where(later - expected < expected - earlier, later, earlier)
        borders.append(np.where(np.abs(nearest - expected) < period / 8, nearest, np.nan))
    positions = np.stack(borders, axis=1) - origins[:, None]
    window, index = np.nonzero(np.isfinite(positions[:, 1:]))
    return _plausible(Strides(window, positions[window, index], positions[window, index + 1]), sample_rate)


def _period(samples: np.ndarray, sample_rate: float) -> np.ndarray:
    """The shortest lag at which a window repeats nearly as well as at any. NaN if it does not repeat."""
    step = max(1, int(sample_rate // PERIOD_SEARCH_HZ))
    shortest, longest = (round(limit_s * sample_rate / step) for limit_s in STRIDE_RANGE_S)
    similarity = autocorrelation(samples[..., ::step])[:, : min(longest, samples.shape[-1] // step * 3 // 4)]
    inner = similarity[:, 1:-1]
    peaks = np.where((inner > similarity[:, :-2]) & (inner >= similarity[:, 2:]), inner, 0)
    peaks[:, : shortest - 1] = 0
    best = peaks.max(axis=1, keepdims=True)
    lags = step * ((peaks >= 0.75 * best).argmax(axis=1) + 1)
    return np.where(best[:, 0] >= LEAST_REGULARITY, lags, np.nan)


def _zero_after(samples: np.ndarray, window: np.ndarray, index: np.ndarray) -> np.ndarray:
    before, after = samples[window, index], samples[window, index + 1]
    return index + before / (before - after).astype(float)


def _plausible(strides: Strides, sample_rate: float) -> Strides:
    duration_s = strides.length / sample_rate
    return strides[(duration_s >= STRIDE_RANGE_S[0]) & (duration_s <= STRIDE_RANGE_S[1])]
