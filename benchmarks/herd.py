"""The herd alarm on simulated 90-day pens: how often it catches a doubling, and how often it is wrong."""

import numpy as np
import pandas as pd

from benchmarks.timing import Row, show
from zoo.data.simulators.herd import PenSimulator
from zoo.herd.alarm import AlarmRule, alarms_in


def trial(simulator: PenSimulator, pens: int, rule: AlarmRule, seed: int = 2) -> tuple[float, np.ndarray]:
    """False alarms per month in healthy pens, and the hours to a new alarm in pens whose rate doubles."""
    false_alarms, watched_h, delays_h = 0, 0, []
    for pen in range(pens):
        rng = np.random.default_rng([seed, pen])
        healthy = rule.watch(simulator.hours(rng))
        false_alarms, watched_h = false_alarms + len(alarms_in(healthy)), watched_h + healthy.limit.count()
        doubling_h = int(rng.integers(24 * 7, 24 * (simulator.days - 7)))
        sick = rule.watch(simulator.hours(rng, doubling_h))
        after_h = (pd.to_datetime(alarms_in(sick).start) - sick.index[doubling_h]) / pd.Timedelta(hours=1)
        delays_h.append(min(after_h[after_h > 0], default=np.inf))
    return false_alarms / (watched_h / 24 / 30), np.array(delays_h)


def run(pens: int = 100) -> list[Row]:
    rows = []
    for per_day in (50, 200, 800):
        false_per_month, delays_h = trial(PenSimulator(coughs_per_day=per_day), pens, AlarmRule())
        pen = f"{per_day} coughs a day"
        rows += [
            Row(f"{pen}: doublings caught within 24 h", 100 * float(np.mean(delays_h <= 24)), unit="%"),
            Row(f"{pen}: doublings caught within 48 h", 100 * float(np.mean(delays_h <= 48)), unit="%"),
            Row(f"{pen}: median delay", float(np.median(delays_h)), unit="h", aim="24 or less"),
            Row(f"{pen}: false alarms", false_per_month, unit="per pen and month", aim="under 1"),
        ]
    return rows


if __name__ == "__main__":
    show(run(), "Herd alarm")
