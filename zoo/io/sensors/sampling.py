"""From time stamps with jitter, gaps and repeats to rising times and the rate behind them."""

from collections.abc import Callable

import numpy as np

from zoo.errors import UserError
from zoo.io.channels import how_to_declare

MAX_LATE_S = 2.0  # packets overtake each other by less; a longer step back is a clock that started again
FAST_HZ = 10  # Below this rate, any clock gives each sample a time stamp of its own.


def time_order(times_s: np.ndarray, place: Callable[[int], str]) -> np.ndarray:
    """The positions of the samples that have a time, earliest first. `place` names one in a message."""
    order = np.flatnonzero(~np.isnan(times_s))
    steps = np.diff(times_s[order])
    if not (steps < 0).any():
        return order
    if (steps <= 0).all():  # newest first
        return order[::-1]
    if (restarts := steps < -max(MAX_LATE_S, 3 * np.median(np.abs(steps)))).any() or (steps < 0).mean() > 0.4:
        at = int(np.argmax(restarts if restarts.any() else steps < 0))
        raise UserError(
            f"{place(order[at + 1])}: time goes back by {-steps[at]:g} s. "
            "Sort the rows by time, or split the file where a new recording begins. "
            f"If it is a counter, {how_to_declare('time_column', 'none')} with the sample rate."
        )
    return order[np.argsort(times_s[order], kind="stable")]


def without_repeats(times_s: np.ndarray, values: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray | slice]:
    """Makes sorted times strictly rising. Also returns the positions of the samples that are kept."""
    repeats = np.flatnonzero(np.diff(times_s) == 0) + 1
    if not len(repeats):
        return times_s, slice(None)
    copies = np.all([column[repeats] == column[repeats - 1] for column in values], axis=0)
    # Rows that were sent twice, as opposed to a clock that is coarser than the sampling.
    is_slow_log = len(repeats) < len(times_s) / 50 and np.ptp(times_s) > len(times_s) / FAST_HZ
    if copies.mean() > 0.9 or is_slow_log or times_s[0] == times_s[-1]:
        kept = np.delete(np.arange(len(times_s)), repeats)
        return times_s[kept], kept
    return _spread(times_s), slice(None)


def rate_of(times_s: np.ndarray, stamps_s: np.ndarray) -> float:
    """The rate of `times_s`, unless the `stamps_s` that they were made from come from a coarse clock.

    Such a clock moves in ticks, 15.6 ms on Windows, so that single steps look like another rate with lost
    samples. But unlike with losses, any long run of samples takes the same time, to within a tick.
    """
    usual, run = usual_rate(times_s), int(np.clip(len(stamps_s) // 16, 16, 256))
    steps = np.diff(stamps_s[: 1 << 20])
    if len(stamps_s) < 3 * run or not (ticks := steps[steps > 0]).size:
        return usual
    tick_s, spans_s = np.median(ticks), stamps_s[run : 1 << 20] - stamps_s[: 1 << 20][:-run]
    low_s, middle_s, high_s = np.quantile(spans_s, [0.15, 0.5, 0.85], method="lower")
    shares = np.diff(np.flatnonzero(steps))  # packets hold as many samples each, and ticks do not
    is_coarse = len(shares) > 1 and np.bincount(shares).max() < 0.95 * len(shares)
    if not middle_s or not (is_coarse or high_s - low_s <= 1.2 * tick_s):
        return usual
    rate = run / spans_s[np.abs(spans_s - middle_s) <= 2.2 * tick_s].mean()
    return _tidy(rate) if abs(rate / usual - 1) > (1e-3 if is_coarse else 2 / run) else usual


def usual_rate(times_s: np.ndarray) -> float:
    """Samples a second outside the gaps, or 0 for a single sample."""
    steps = np.diff(times_s)
    if not len(steps):
        return 0.0
    sample = steps if len(steps) <= 1 << 16 else np.random.default_rng(0).choice(steps, 1 << 16)
    middle, long = np.quantile(sample, [0.5, 0.99], method="lower")
    multiples = sample / middle
    if sample[multiples <= 3].sum() < sample[sample <= long].sum() / 2:
        gap_s = 2 * long  # samples arrive in bursts, and the waits between those count
    elif (np.abs(multiples - np.maximum(np.round(multiples), 1)) < 0.25).mean() > 0.9:
        gap_s = 1.5 * middle  # steady enough to see a single lost sample
    else:
        gap_s = 3 * middle
    return _tidy(1 / steps[steps <= gap_s].mean())


def _spread(times_s: np.ndarray) -> np.ndarray:
    firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf))
    stamps, counts = times_s[firsts], np.diff(firsts, append=len(times_s))
    ticks = np.diff(stamps)
    if len(firsts) > 2:  # the first stamp may have lost some of its samples
        steady = times_s[0] + np.arange(len(times_s)) / _tidy(1 / np.polyfit(firsts[1:], stamps[1:], 1)[0])
        if np.abs(steady - times_s).max() <= 1.01 * np.median(ticks):
            return steady
    usual_s = np.median(ticks / counts[:-1])
    shares = np.append(ticks, np.inf) / counts
    steps = np.where(shares > 1.5 * usual_s, usual_s, shares)  # not across a gap
    return times_s + (np.arange(len(times_s)) - np.repeat(firsts, counts)) * np.repeat(steps, counts)


def _tidy(rate: float) -> float:
    """Stamps of 16,667 us stand for 60 Hz."""
    return float(round(rate)) if abs(rate - round(rate)) < 1e-4 * rate else float(f"{rate:.7g}")
