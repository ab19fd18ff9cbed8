"""Sets of time intervals, as [intervals, 2] arrays of starts and ends in seconds, sorted and apart."""

from collections.abc import Iterable

import numpy as np

Intervals = np.ndarray


def union(pairs: Iterable[Iterable[float]]) -> Intervals:
    """Those that overlap or touch become one."""
    joined: list[list[float]] = []
    for start_s, end_s in sorted(map(tuple, pairs)):
        if joined and start_s <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end_s)
        elif end_s > start_s:
            joined.append([start_s, end_s])
    return np.array(joined, float).reshape(-1, 2)


def complement(intervals: Intervals) -> Intervals:
    return union(np.concatenate([[-np.inf], intervals.ravel(), [np.inf]]).reshape(-1, 2))


def intersection(first: Intervals, second: Intervals) -> Intervals:
    return complement(union([*complement(first), *complement(second)]))


def difference(first: Intervals, second: Intervals) -> Intervals:
    return intersection(first, complement(second))


def total_s(intervals: Intervals) -> float:
    return float(np.diff(intervals).sum())


def contains(intervals: Intervals, times_s: np.ndarray | float) -> np.ndarray:
    """A start is inside, and an end is not."""
    return np.searchsorted(intervals.ravel(), times_s, side="right") % 2 == 1


def covered_s(intervals: Intervals, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
    """How much of each window the intervals cover. They must be finite."""
    if not len(intervals):
        return np.zeros(len(starts_s))
    running_s = np.repeat(np.cumsum([0, *np.diff(intervals)[:, 0]]), 2)[1:-1]
    return np.interp(ends_s, intervals.ravel(), running_s) - np.interp(starts_s, intervals.ravel(), running_s)
