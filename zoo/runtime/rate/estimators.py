"""From traces to a rate and a quality per window, by whichever method a spec names."""

from collections.abc import Mapping

import numpy as np

from zoo.errors import UserError
from zoo.runtime.spec import Graph, Spec
from zoo.signals.rate.clie import published_rates
from zoo.signals.rate.evidence import evidence, rates_from_belief
from zoo.signals.rate.presets import Preset
from zoo.signals.rate.robust_clie import robust_rates
from zoo.signals.rate.traces import owners

CLIE_METHODS = {"clie": robust_rates, "clie_published": published_rates}
NETWORK = "rate_network"
BATCH = 32  # windows
PIECE_S = 300  # of window centres at a time, which bounds the memory
MIN_FILLED = 0.75  # of a window; with less signal than this, its quality is 0


class RateEstimator:
    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        if spec.method not in (*CLIE_METHODS, NETWORK):
            raise UserError(f"This model needs {spec.method!r}, which this version lacks. Upgrade vitalzoo.")
        self.spec, self.graph, self.preset = spec, graph, Preset(**spec.parameters["preset"])
        self.unused = ~np.isin(owners(spec.parameters["kinds"]), spec.parameters.get("fused", spec.channels))
        # How far from its centre a window's result can see: CLIE adds its lags, filter and test for flatness.
        beyond_s = 0.0 if graph else 1.6 * self.preset.longest_lag_s + 0.5 / self.preset.high_pass_hz
        self.reach_s = int(self.preset.window_s / 2 + beyond_s) + 2

    def __call__(self, traces: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rate and quality around each of the samples `centres`, which may lie outside the traces.

        A window in which nothing repeats gets the constant rate of the baseline, at quality 0.
        """
        rates, qualities = np.full(len(centres), np.nan), np.zeros(len(centres))
        piece, reach = (seconds * self.preset.sample_rate for seconds in (PIECE_S, self.reach_s))
        for number in np.unique(centres // piece):
            own = centres // piece == number
            start = centres[own].min() - centres[own].min() % self.preset.sample_rate - reach
            near = cut(traces, start, centres[own].max() + reach - start)
            near[self.unused] = np.nan
            if np.isfinite(near).any():
                rates[own], qualities[own] = self._estimate(near, centres[own] - start)
        return np.where(np.isnan(rates), self.spec.parameters["constant_rate_per_min"], rates), qualities

    def _estimate(self, traces: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        samples = centres[:, None] - self.preset.window // 2 + np.arange(self.preset.window)
        if self.graph is None:
            rates, qualities = CLIE_METHODS[self.spec.method](traces, centres, self.preset)
        else:
            beliefs, seen = [], []
            for first in range(0, len(samples), BATCH):
                batch = evidence(traces[:, samples[first : first + BATCH]].swapaxes(0, 1), self.preset)
                beliefs.append(self.graph(batch))
                seen.append(batch.any(axis=(1, 2, 3)))
            rates, qualities = rates_from_belief(np.concatenate(beliefs), self.preset)
            rates[~np.concatenate(seen)] = np.nan
        filled = np.isfinite(traces).any(axis=0)[samples].mean(axis=1)
        return rates, np.where((filled >= MIN_FILLED) & np.isfinite(rates), qualities, 0.0)


def cut(traces: np.ndarray, start: int, length: int) -> np.ndarray:
    """A copy of some samples, with NaN for those outside the traces."""
    part = np.full((len(traces), length), np.nan)
    first, stop = max(start, 0), min(start + length, traces.shape[1])
    if first < stop:
        part[:, first - start : stop - start] = traces[:, first:stop]
    return part


def normalised_quality(rates_per_min: np.ndarray, qualities: np.ndarray) -> np.ndarray:
    """NMQ: the quality over the square of the rate in Hz."""
    return qualities / (rates_per_min / 60) ** 2


def accepted(rates_per_min: np.ndarray, qualities: np.ndarray, thresholds: Mapping[str, float]) -> np.ndarray:
    """A learned quality has one threshold, `quality`. CLIE's is MQ, and has `nmq` beside it."""
    passes_nmq = normalised_quality(rates_per_min, qualities) >= thresholds.get("nmq", 0.0)
    return (qualities > 0) & (qualities >= thresholds["quality"]) & passes_nmq
