"""From traces to a rate and a quality per window, by whichever method a spec names."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zoo.errors import UserError
from zoo.moved import keeps_old_names
from zoo.runtime.predictor import look_up
from zoo.runtime.spec import Graph, Spec
from zoo.signals.rate.kinds import owners
from zoo.signals.rate.posterior import mass_within_tolerance, rates_from_posterior
from zoo.signals.rate.presets import Preset
from zoo.signals.rate.views import EVIDENCE, WAVES, view_named

CLIE_METHODS = {
    "clie": "zoo.signals.rate.robust_clie:robust_rates",
    "clie_published": "zoo.signals.rate.clie:published_rates",
}
NETWORK = "rate_network"
BATCH = 32  # windows
PIECE_S = 300  # of window centres at a time, which bounds the memory
MIN_FILLED = 0.75  # of a window; with less signal than this, its quality is 0
MIN_FILLED_WAVES = 0.3  # a network on waves gets a mask of the gaps, and lowers its own score
EPSILON = 1e-4  # how near a score may come to 0 or 1
PLATT_KEY = "chance"  # the name under which runs and bundles store the slope and bias of Platt scaling


@keeps_old_names
class RateEstimator:
    """A method gives each window a score, and Platt scaling turns that into the quality.

    Models of format 1 have no Platt scaling, so their quality is the score itself.
    """

    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        if spec.method not in (*CLIE_METHODS, NETWORK):
            raise UserError(f"This model needs {spec.method!r}, which this version lacks. Upgrade vitalzoo.")
        self.spec, self.graph, self.preset = spec, graph, Preset(**spec.parameters["preset"])
        kinds, view = spec.parameters["kinds"], spec.parameters.get("view", EVIDENCE)
        self.unused = ~np.isin(owners(kinds), spec.parameters.get("fused", spec.channels))
        self.platt = spec.parameters.get(PLATT_KEY)
        self.min_filled = MIN_FILLED_WAVES if graph and view == WAVES else MIN_FILLED
        if graph:
            self._view = view_named(view, self.preset, kinds)
        else:
            self._clie = look_up(CLIE_METHODS, spec.method)
        # How far from its centre a window's result can see: CLIE adds its lags, filter and test for flatness.
        beyond_s = 0.0 if graph else 1.6 * self.preset.longest_lag_s + 0.5 / self.preset.high_pass_hz
        self.every_s = spec.parameters.get("every_s") or 1  # the rows in between repeat the nearest
        self.reach_s = int(self.preset.window_s / 2 + beyond_s) + 2 + self.every_s // 2

    def __call__(self, traces: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rate and quality around each of the samples `centres`, which may lie outside the traces.

        A window in which nothing repeats gets the constant rate of the baseline, at quality 0.
        """
        rates, scores = self.scored(traces, centres)
        return rates, platt_scaled(scores, self.platt)

    def at_seconds(
        self, traces: np.ndarray, start_s: int, times_s: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rate and the score at whole seconds, for traces that begin at `start_s`."""
        nearest_s = (times_s.astype(int) + self.every_s // 2) // self.every_s * self.every_s
        looks_s, look = np.unique(nearest_s, return_inverse=True)
        rates, scores = self.scored(traces, (looks_s - start_s) * self.preset.sample_rate)
        return rates[look], scores[look]

    def scored(self, traces: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same as calling the estimator, but with the scores from before Platt scaling."""
        rates, scores = np.full(len(centres), np.nan), np.zeros(len(centres))
        piece, reach = (seconds * self.preset.sample_rate for seconds in (PIECE_S, self.reach_s))
        for number in np.unique(centres // piece):
            own = centres // piece == number
            start = centres[own].min() - centres[own].min() % self.preset.sample_rate - reach
            near = cut(traces, start, centres[own].max() + reach - start)
            near[self.unused] = np.nan
            if np.isfinite(near).any():
                rates[own], scores[own] = self._estimate(near, centres[own] - start)
        return np.where(np.isnan(rates), self.spec.parameters["constant_rate_per_min"], rates), scores

    def _estimate(self, traces: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts, window = centres - self.preset.window // 2, self.preset.window
        if self.graph is None:
            rates, scores = self._clie(traces, centres, self.preset)
        else:
            posteriors, seen, windows = [], [], sliding_window_view(traces, window, axis=1).swapaxes(0, 1)
            for first in range(0, len(starts), BATCH):
                batch = self._view(windows[starts[first : first + BATCH]])
                posteriors.append(self.graph(batch))
                seen.append(batch.reshape(len(batch), -1).any(axis=1))
            rates, scores = rates_from_posterior(posterior := np.concatenate(posteriors), self.preset)
            if self.platt:
                scores = mass_within_tolerance(posterior, rates, self.preset)
            rates[~np.concatenate(seen)] = np.nan
        filled = sliding_window_view(np.isfinite(traces).any(axis=0), window)[starts].mean(axis=1)
        return rates, np.where((filled >= self.min_filled) & np.isfinite(rates), scores, 0.0)


def cut(traces: np.ndarray, start: int, length: int) -> np.ndarray:
    """A copy of some samples, with NaN for those outside the traces."""
    part = np.full((len(traces), length), np.nan)
    first, stop = max(start, 0), min(start + length, traces.shape[1])
    if first < stop:
        part[:, first - start : stop - start] = traces[:, first:stop]
    return part


def log_odds(scores: np.ndarray) -> np.ndarray:
    scores = np.clip(scores, EPSILON, 1 - EPSILON)
    return np.log(scores / (1 - scores))


def platt_scaled(scores: np.ndarray, platt: Mapping[str, float] | None) -> np.ndarray:
    """The probability that a rate is within 10 % of the truth. A score of 0 stays 0."""
    if not platt:
        return scores
    return np.where(scores > 0, 1 / (1 + np.exp(-platt["slope"] * log_odds(scores) - platt["bias"])), 0.0)


def normalised_quality(rates_per_min: np.ndarray, qualities: np.ndarray) -> np.ndarray:
    """NMQ: CLIE's score, MQ, over the square of the rate in Hz."""
    return qualities / (rates_per_min / 60) ** 2


def accepted(
    rates_per_min: np.ndarray,
    qualities: np.ndarray,
    thresholds: Mapping[str, float],
    scores: np.ndarray | None = None,
) -> np.ndarray:
    """Every model has a threshold for `quality`. CLIE also has one for `nmq`, computed from its scores."""
    nmq = normalised_quality(rates_per_min, qualities if scores is None else scores)
    return (qualities > 0) & (qualities >= thresholds["quality"]) & (nmq >= thresholds.get("nmq", 0.0))
