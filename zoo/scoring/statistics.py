"""Intervals and tests for comparing settings. Effects are variant minus baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import stats

CONFIDENCE = 0.95
BOOTSTRAP_RESAMPLES = 9_999
PERMUTATIONS = 2**16  # a test is exact up to this many assignments, and draws this many beyond

Alternative = Literal["less", "greater"]


@dataclass(frozen=True)
class Estimate:
    """What cannot be had from so few values is NaN."""

    value: float
    low: float = math.nan
    high: float = math.nan
    p: float = math.nan
    smallest_p: float = math.nan  # the least that the test could have given


def mean_with_interval(values: Sequence[float]) -> Estimate:
    """Student's interval."""
    if len(values) < 2:
        return Estimate(values[0] if len(values) else math.nan)
    mean = float(np.mean(values))
    reach = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * stats.sem(values))
    return Estimate(mean, mean - reach, mean + reach)


def unpaired_effect(
    variant: Sequence[float], baseline: Sequence[float], alternative: Alternative
) -> Estimate:
    """The difference of means, with a percentile bootstrap interval and a one-sided permutation test."""
    samples = (np.asarray(variant, float), np.asarray(baseline, float))
    assignments = math.comb(len(variant) + len(baseline), len(variant))
    return _estimate(samples, "independent", assignments, alternative)


def blocked_effect(effects: Sequence[float], alternative: Alternative) -> Estimate:
    """The mean of the blocks' effects, with a bootstrap over blocks and a one-sided sign-flip test."""
    return _estimate((np.asarray(effects, float),), "samples", 2 ** len(effects), alternative)


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's step-down correction. A NaN is a test that was not made, and does not count."""
    raw = np.asarray(p_values, float)
    order = np.argsort(raw)[: np.isfinite(raw).sum()]
    corrected = np.full(len(raw), np.nan)
    corrected[order] = np.maximum.accumulate(raw[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def _estimate(
    samples: tuple[np.ndarray, ...], permutation_type: str, assignments: int, alternative: Alternative
) -> Estimate:
    value = float(_effect(*samples))
    if min(map(len, samples)) < 2:
        return Estimate(value)
    low, high = stats.bootstrap(
        samples,
        _effect,
        n_resamples=BOOTSTRAP_RESAMPLES,
        vectorized=True,
        confidence_level=CONFIDENCE,
        method="percentile",  # BCa is undefined where the values are equal, as scores of few events often are
        rng=0,
    ).confidence_interval
    # SciPy finds ties by a relative tolerance, which misses those at an effect of 0. An offset changes no p.
    offset = 4 * max(np.abs(sample).max() for sample in samples)
    test = stats.permutation_test(
        samples,
        lambda *resampled, axis: offset + _effect(*resampled, axis=axis),
        permutation_type=permutation_type,
        vectorized=True,
        n_resamples=PERMUTATIONS,
        alternative=alternative,
        rng=0,
    )
    return Estimate(
        value, float(low), float(high), float(test.pvalue), 1 / min(assignments, PERMUTATIONS + 1)
    )


def _effect(*samples: np.ndarray, axis: int = -1) -> np.ndarray:
    """Of a variant and its baseline, or of differences that were already taken."""
    return samples[0].mean(axis) - (samples[1].mean(axis) if samples[1:] else 0)
