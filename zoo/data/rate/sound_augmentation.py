"""Augmenting sound in its traces, which costs a hundredth as much as augmenting the audio."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoo.data.rate.traced_recording import TracedRecording
from zoo.signals.rate.kinds import BAND_EDGES_HZ, BANDS
from zoo.signals.rate.presets import Preset

CENTRES_HZ = np.sqrt(np.multiply(BAND_EDGES_HZ[:-1], BAND_EDGES_HZ[1:]))[:, None]
OCTAVES = np.log2(CENTRES_HZ / 500)
SCATTER_DB = 4.3 / np.sqrt(np.diff(BAND_EDGES_HZ)[:, None] / 30)  # of steady noise, from frame to frame
NOISE_TIMBRE = np.array([[0.6, 0.12], [0.13, 0.09], [1.24, 0.1], [0.3, 0.1]])  # its mean and its spread
SPEEDS = (0.5, 6.0)  # the limits of the factor on a recording's pace


@dataclass(frozen=True, kw_only=True)
class SoundAugmentation:
    """The share of the windows that get each change. `conf/experiment/rate_audio.yaml` explains them."""

    pace: float = 0.6
    hurry: float = 0.4
    repeat: float = 0.55
    montage: float = 0.15
    other_sound: float = 0.35
    hiss: float = 0.4
    band_limit: float = 0.3
    saturate: float = 0.12
    end: float = 0.3

    def __call__(
        self,
        traced: TracedRecording,
        other: Callable[[], TracedRecording] | None,
        any_pace: bool,
        preset: Preset,
        rng: Generator,
    ) -> tuple[np.ndarray, float]:
        """A window and its rate, which is 0 for a breathless recording. `other` draws such a one."""
        if traced.breathless:
            window, breaths = self._without_breath(traced, preset, rng), np.zeros(preset.window)
            if other and rng.random() < self.montage:
                window = _montage([traced, other(), other()][: rng.integers(2, 4)], preset, rng)
        else:
            window, breaths = self._breathing(traced, any_pace and rng.random() < self.pace, preset, rng)
        if other and rng.random() < self.other_sound:
            window = _mixed(window, self._without_breath(other(), preset, rng), rng.uniform(2, 25), rng)
        if rng.random() < self.hiss:
            window = _mixed(window, _hiss(preset.window, rng), rng.uniform(2, 30), rng)
        levels_db = window[:BANDS]
        levels_db += _colour_db(rng) + rng.uniform(0, 3) * _wander(
            preset.window, int(rng.integers(2, 8)), rng
        )
        if rng.random() < self.saturate:
            total_db = _total_db(levels_db)
            levels_db -= np.maximum(total_db - np.quantile(total_db, rng.uniform(0.15, 0.7)), 0)
        if rng.random() < self.band_limit:
            levels_db -= rng.uniform(25, 200) * np.log2(CENTRES_HZ / _log_uniform(rng, 450, 3500)).clip(0)
        if rng.random() < self.band_limit:
            levels_db -= rng.uniform(6, 30) * np.log2(_log_uniform(rng, 50, 350) / CENTRES_HZ).clip(0)
        first, stop = 0, preset.window
        if rng.random() < self.end:
            cuts = rng.integers(0, int(preset.window * 0.4), 2) * (rng.random(2) < 0.6) * rng.uniform(1, 1.25)
            first, stop = int(cuts[0]), max(preset.window - int(cuts[1]), int(cuts[0] + 0.3 * preset.window))
            window[:, :first] = window[:, stop:] = np.nan
        return window, 60 * preset.sample_rate * (breaths[stop - 1] - breaths[first]) / (stop - 1 - first)

    def _breathing(
        self, traced: TracedRecording, other_pace: bool, preset: Preset, rng: Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whole breaths in a loop at a drifting pace, and the running count of breaths at each sample."""
        traces, breaths = _whole_breaths(traced, preset)
        stay = np.ones(traces.shape[1])  # how long the window dwells on each frame
        if rng.random() < self.hurry:  # or linger: a runner hardly pauses, and a sleeper does for long
            loudness = np.convolve(traces[3:BANDS].mean(axis=0), np.ones(5), "full")[2:-2]
            stay[loudness < np.quantile(loudness, rng.uniform(0.2, 0.5))] = _log_uniform(rng, 0.15, 2.5)
        clock = np.r_[0, stay.cumsum()]
        own_per_min = 60 * preset.sample_rate * breaths[-1] / traces.shape[1]
        per_min = own_per_min * _log_uniform(rng, 0.8, 1.25)
        if other_pace:
            lowest, highest = np.clip(
                own_per_min * np.array(SPEEDS), preset.min_rate_per_min, preset.max_rate_per_min
            )
            per_min = _log_uniform(rng, lowest, highest)
        cycles = per_min * preset.window_s / 60
        unevenness = 0.25 * rng.random() ** 2 * _wander(preset.window, round(cycles) + 2, rng)
        speeds = np.exp(unevenness + 0.12 * rng.random() ** 2 * _wander(preset.window, 3, rng))
        moments = clock[-1] * (rng.random() + speeds.cumsum() / speeds.sum() * cycles / breaths[-1])
        laps, moments = np.divmod(moments, clock[-1])
        frames = np.searchsorted(clock, moments, "right").clip(1, traces.shape[1]) - 1
        return traces[:, frames], laps * breaths[-1] + np.interp(moments, clock, breaths)

    def _without_breath(self, traced: TracedRecording, preset: Preset, rng: Generator) -> np.ndarray:
        """The sound in a loop or, as a hard negative, its loud moments repeated at a pace of breathing."""
        traces = _heard(traced, preset)
        speed, steps = _log_uniform(rng, 0.6, 2.0), np.arange(preset.window)
        window = traces[:, (rng.integers(traces.shape[1]) + speed * steps).astype(int) % traces.shape[1]]
        total_db = _total_db(window[:BANDS])
        quietest, loud_db = total_db.argmin(), total_db.max() - 10
        # Bursts of an even rush would be a breath.
        if rng.random() >= self.repeat or np.quantile(total_db, 0.15) > loud_db - 5:
            return window
        period = _log_uniform(rng, 0.3, 5) * preset.sample_rate
        length = min(period * rng.uniform(0.3, 0.95), 2.5 * preset.sample_rate)
        count = int(preset.window / period) + 3
        starts = period * (np.exp(rng.normal(0, 0.2 * rng.random() ** 2, count)).cumsum() - rng.uniform(1, 2))
        sources = rng.choice(np.flatnonzero(total_db > loud_db), rng.choice([1, 2, 2, count])) - length // 4
        beats = (np.searchsorted(starts, steps, "right") - 1).clip(0)
        since = steps - starts[beats]
        frames = (np.resize(sources, count)[beats] + since).astype(int) % preset.window
        repeated = window[:, np.where(since < length, frames, quietest)]
        repeated[:BANDS] += rng.normal(0, 2, count)[beats] - 30 * (since >= length)
        return _mixed(repeated, _hiss(preset.window, rng), rng.uniform(10, 45), rng)


def _montage(sounds: list[TracedRecording], preset: Preset, rng: Generator) -> np.ndarray:
    """One sound after another, each for equally long: a change of scene is no breath."""
    steps = np.arange(preset.window)
    turns = (steps / (_log_uniform(rng, 1.5, 10) * preset.sample_rate) + rng.random()).astype(int)
    sources, window = (
        rng.integers(len(sounds), size=turns[-1] + 1)[turns],
        np.empty((len(sounds[0].traces), len(steps))),
    )
    for number, traced in enumerate(sounds):
        own = _heard(traced, preset)
        own = own[:, (rng.integers(own.shape[1]) + steps) % own.shape[1]]
        own[:BANDS] += rng.normal(0, 4, turns[-1] + 1)[turns] - np.quantile(_total_db(own[:BANDS]), 0.8)
        window[:, sources == number] = own[:, sources == number]
    return window


def _heard(traced: TracedRecording, preset: Preset) -> np.ndarray:
    return traced.traces[:, : round((traced.end_s - traced.start_s) * preset.sample_rate) + 1]


def _whole_breaths(traced: TracedRecording, preset: Preset) -> tuple[np.ndarray, np.ndarray]:
    """The frames that have a reference, up to a whole number of breaths; and the count before each."""
    spans = traced.spans[np.argsort(traced.spans[:, 0])]
    times_s = traced.start_s + np.arange(traced.traces.shape[1]) / preset.sample_rate
    latest = spans[(np.searchsorted(spans[:, 0], times_s, "right") - 1).clip(0)]
    known = np.flatnonzero((times_s >= latest[:, 0]) & (times_s < np.minimum(latest[:, 1], traced.end_s)))
    breaths = np.r_[0, latest[known, 2].cumsum() / (60 * preset.sample_rate)]
    whole = np.searchsorted(breaths, max(1, np.floor(breaths[-1] + 0.1)))
    return traced.traces[:, known[:whole]], breaths[: whole + 1]


def _mixed(window: np.ndarray, other: np.ndarray, snr_db: float, rng: Generator) -> np.ndarray:
    """The ratio holds for the median band, as a stethoscope's total is all heartbeat."""
    ours, theirs = (np.exp(each[:BANDS] * (np.log(10) / 10)) for each in (window, other))
    gaps_db = 10 * np.log10(ours.mean(axis=1, keepdims=True) / theirs.mean(axis=1, keepdims=True))
    middle_db = np.sort(gaps_db[2:10], axis=0)[4]
    theirs *= 10 ** ((middle_db + rng.uniform(0.2, 1) * (gaps_db - middle_db) - snr_db) / 10)
    loudness = [np.sqrt(np.sqrt(power)).sum(axis=0) ** 4 for power in (ours, theirs)]
    share = loudness[1] / (loudness[0] + loudness[1])
    return np.vstack([10 * np.log10(ours + theirs), window[BANDS:] + share * (other - window)[BANDS:]])


def _hiss(length: int, rng: Generator) -> np.ndarray:
    noise = rng.standard_normal((BANDS + len(NOISE_TIMBRE), length))
    levels_db = _colour_db(rng) + SCATTER_DB * noise[:BANDS] - 80
    return np.vstack([levels_db, NOISE_TIMBRE[:, :1] + NOISE_TIMBRE[:, 1:] * noise[BANDS:]])


def _colour_db(rng: Generator) -> np.ndarray:
    return rng.normal(0, 3) * OCTAVES + 4 * _wander(BANDS, 5, rng)[:, None]


def _total_db(levels_db: np.ndarray) -> np.ndarray:
    return levels_db.max(axis=0)  # near enough, and far quicker than adding powers


def _wander(length: int, knots: int, rng: Generator) -> np.ndarray:
    return np.interp(np.linspace(0, knots - 1, length), np.arange(knots), rng.standard_normal(knots))


def _log_uniform(rng: Generator, lowest: float, highest: float) -> float:
    return float(lowest * (highest / lowest) ** rng.random())
