"""CLIE that does not lock on to a multiple of the period.

A window's scores peak at every multiple of the period and dip in between, which no multiple can explain.
The window first agrees on that period, and local intervals are then sought only near it.
"""

import numpy as np

from zoo.signals.rate.clie import band_passed, lag_range, lag_sums
from zoo.signals.rate.presets import Preset

LAG_RATIO = 1.03  # between neighbouring candidates
FLOOR = 0.05  # under each trace's score, so that none can veto a lag
COMB_PERIODS = 8  # over which the scores must rise and fall
LOCAL_RATIO = 1.3  # how far a local interval may be from the window's lag


def robust_rates(traces: np.ndarray, centres: np.ndarray, preset: Preset) -> tuple[np.ndarray, np.ndarray]:
    """For the window around each of the samples `centres`: the rate, and a quality from 0 to 1."""
    shortest, longest = lag_range(preset)
    count = int(np.log(longest) / np.log(LAG_RATIO)) + 3
    lags = np.unique(np.r_[np.round(LAG_RATIO ** np.arange(count)), longest + 1].astype(int))
    # About five points a second, on the same samples wherever a stream is cut.
    step = max(n for n in range(1, max(1, preset.sample_rate // 4) + 1) if preset.sample_rate % n == 0)
    lasta, difference, present = _local_measures(band_passed(traces, preset), lags, step)
    combs, allowed = _combs(lags), (lags >= shortest) & (lags <= longest)
    rates, qualities = np.full(len(centres), np.nan), np.zeros(len(centres))
    for index, start in enumerate(centres - preset.window // 2):
        points = slice(max(0, start) // step, (start + preset.window) // step)
        weights = present[:, points]
        if not weights.any():
            continue
        shares = (weights / np.maximum(weights.sum(axis=1, keepdims=True), 1))[..., None]
        mean_lasta, mean_difference = ((each[..., points] @ shares)[..., 0] for each in (lasta, difference))
        likeness, presence = mean_lasta / (1 + mean_difference), weights.mean(axis=1, keepdims=True)
        own = np.maximum(likeness @ combs, 0)
        periodicity = _fused(own, presence)
        chosen = int((periodicity * allowed).argmax())
        repetition = _fused(np.maximum(likeness[:, [chosen]], 0), presence)[0]
        quality = np.sqrt(min(1, periodicity[chosen]) * repetition)
        if allowed[chosen] and periodicity[chosen] > 1e-6:
            # A trace that follows another rhythm, such as the heart's, would pull the intervals its way.
            support = ((own[:, chosen] / own[:, chosen].max()) ** 4 + 1e-6)[:, None] * weights
            local = _fused(_score(lasta[..., points], difference[..., points]), support[:, None])
            intervals = _intervals_near(chosen, local[:, weights.any(axis=0)], lags)
            rates[index], qualities[index] = 60 * preset.sample_rate / np.median(intervals), quality
    return rates, qualities


def _local_measures(traces: np.ndarray, lags: np.ndarray, step: int) -> tuple[np.ndarray, ...]:
    """LASTA and the mean difference as [traces, lags, points], both free of scale, and a mask of gaps."""
    traces = traces[np.isfinite(traces).any(axis=1)]
    reach = int(lags[-1])
    padded = np.pad(np.nan_to_num(traces), ((0, 0), (reach, reach)))
    energy, level = (np.pad(x.cumsum(axis=1), ((0, 0), (1, 0))) for x in (padded**2, np.abs(padded)))
    points = np.arange(0, traces.shape[1], step) + reach
    lasta, difference = np.empty((2, len(traces), len(lags), len(points)))
    for row, lag in enumerate(lags.tolist()):
        products, differences = lag_sums(padded, lag, reach, step)
        lasta[:, row] = 2 * products / (energy[:, points + lag] - energy[:, points - lag] + 1e-300)
        difference[:, row] = differences / (level[:, points + lag] - level[:, points - lag] + 1e-300)
    return lasta.clip(-1, 1), difference.clip(0, 1), np.isfinite(traces[:, ::step])


def _score(lasta: np.ndarray, difference: np.ndarray) -> np.ndarray:
    """LASTA x AMDF, from 0 to 1."""
    return np.maximum(lasta, 0) / (1 + difference)


def _fused(scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The product over traces as a geometric mean, which does not change in scale when one drops out."""
    logs = (weights * np.log(scores + FLOOR)).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    return np.maximum(np.exp(logs) - FLOOR, 0)


def _combs(lags: np.ndarray) -> np.ndarray:
    """[lags, periods]: weights that give 1 where scores rise and fall with that period, else about 0."""
    ratio = lags[:, None] / lags
    weights = np.gradient(lags)[:, None] * np.cos(np.pi / 2 * np.minimum(ratio / COMB_PERIODS, 1))
    waves = np.cos(2 * np.pi * ratio)
    centred = waves - (weights * waves).sum(axis=0) / weights.sum(axis=0)
    return weights * centred / np.maximum((weights * centred * waves).sum(axis=0), 1e-9)


def _intervals_near(chosen: int, scores: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Each point's best lag near the chosen one, placed between the candidates by a parabola."""
    near = np.flatnonzero(np.abs(np.log(lags[1:-1] / lags[chosen])) <= np.log(LOCAL_RATIO)) + 1
    best, points = near[scores[near].argmax(axis=0)], np.arange(scores.shape[1])
    before, at, after = (scores[best + offset, points] for offset in (-1, 0, 1))
    shift = (0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-12)).clip(-0.5, 0.5)
    return np.where(at > 1e-6, np.interp(best + shift, np.arange(len(lags)), lags), lags[chosen])
