"""Training examples for a rate network: a window's evidence, and the belief that it should lead to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from torch.utils.data import Dataset

from zoo.data.rate.references import mean_rates
from zoo.data.recordings import Recording
from zoo.runtime.rate.estimators import cut
from zoo.signals.rate.evidence import SUBSTEPS, candidate_rates, evidence
from zoo.signals.rate.presets import Preset

LABEL_SPREAD = 0.012  # of the logarithm of the rate


@dataclass(frozen=True)
class RateTake:
    traces: np.ndarray  # [traces, samples]
    start_s: int
    end_s: float
    spans: np.ndarray  # of the reference
    windows: np.ndarray  # each second that has a reference, as centre_s and rate_per_min


@dataclass(frozen=True)
class Variation:
    """The share of examples that get each change. `conf/data/_rate.yaml` explains them."""

    stretch: float = 0.0
    max_stretch: float = 2.0
    drop_channel: float = 0.0
    drop_trace: float = 0.0
    disturb: float = 0.0
    gap: float = 0.0
    pure_noise: float = 0.0


@dataclass(frozen=True)
class RateWindows(Dataset):
    """Random windows, with every subject as likely as any other."""

    recordings: Sequence[Recording]
    take: Callable[[Recording], RateTake]
    owners: Sequence[str]
    preset: Preset
    variation: Variation
    count: int
    seed: Sequence[int]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        return self.__getitems__([index])[0]

    def __getitems__(self, indices: list[int]) -> list[tuple[np.ndarray, np.ndarray]]:
        """A batch at once, which shares the cost of its transforms."""
        by_subject: dict[str, list[Recording]] = {}
        for recording in self.recordings:
            by_subject.setdefault(recording.subject or recording.name, []).append(recording)
        subjects = list(by_subject.values())
        examples = [self._example(subjects, np.random.default_rng([*self.seed, index])) for index in indices]
        windows, rates = map(np.array, zip(*examples, strict=True))
        return list(zip(evidence(windows, self.preset), self._beliefs(rates), strict=True))

    def _example(self, subjects: list[list[Recording]], rng: Generator) -> tuple[np.ndarray, float]:
        vary, own = self.variation, subjects[rng.integers(len(subjects))]
        window, rate = self._window(self.take(own[rng.integers(len(own))]), rng)
        if rng.random() < vary.pure_noise:
            window, rate = noise_traces(window.shape, self.preset, rng), np.nan
        elif rng.random() < vary.disturb:
            size = np.sqrt(np.nansum((window - _means(window)) ** 2, 1, keepdims=True) / window.shape[1])
            strength = rng.uniform(0, 1.2, size.shape) ** 2
            window += strength * size * noise_traces(window.shape, self.preset, rng)
        if rng.random() < vary.gap:
            start = rng.integers(-window.shape[1] // 2, window.shape[1])
            window[:, max(0, start) : max(0, start + rng.integers(window.shape[1] // 2))] = np.nan
        dropped = rng.random(len(window)) < vary.drop_trace
        if rng.random() < vary.drop_channel:
            names = list(dict.fromkeys(self.owners))
            dropped |= np.isin(self.owners, rng.permutation(names)[rng.integers(1, max(2, len(names))) :])
        if np.isfinite(window[~dropped]).any():
            window[dropped] = np.nan
        return window, rate

    def _window(self, take: RateTake, rng: Generator) -> tuple[np.ndarray, float]:
        preset, vary = self.preset, self.variation
        centre_s, rate = take.windows[rng.integers(len(take.windows))]
        speed = 1.0
        if rng.random() < vary.stretch:
            faster = vary.max_stretch ** rng.uniform(-1, 1)
            near = take.spans[np.abs(take.spans[:, :2] - centre_s).min(axis=1) <= faster * preset.window_s]
            new_rate = faster * mean_rates(near, np.array([centre_s]), faster * preset.window_s)[0]
            if preset.min_rate_per_min < new_rate < preset.max_rate_per_min:
                speed, rate = faster, new_rate
        centre = round((centre_s - take.start_s) * preset.sample_rate)
        positions = centre + speed * (np.arange(preset.window) - preset.window // 2)
        below = np.floor(positions).astype(int)
        part = cut(take.traces, below[0], below[-1] - below[0] + 2)
        left, right = part[:, below - below[0]], part[:, below - below[0] + 1]
        return left + (positions - below) * (right - left), rate

    def _beliefs(self, rates_per_min: np.ndarray) -> np.ndarray:
        """A narrow bump at each rate. Noise has no rate, so every candidate is as good as any other."""
        log_rates = np.log(candidate_rates(self.preset, SUBSTEPS))
        distance = log_rates - np.log(rates_per_min).clip(log_rates[0], log_rates[-1])[:, None]
        bumps = np.exp(-0.5 * (np.nan_to_num(distance) / LABEL_SPREAD) ** 2)
        return (bumps / bumps.sum(axis=1, keepdims=True)).astype(np.float32)


def noise_traces(shape: tuple[int, ...], preset: Preset, rng: Generator) -> np.ndarray:
    """Noise of unit size, between white and wandering."""
    blur = preset.sample_rate * np.exp(
        rng.uniform(*np.log([0.03 / preset.low_pass_hz, 0.5 / preset.low_pass_hz]))
    )
    noise = ndimage.gaussian_filter1d(rng.standard_normal(shape), blur)
    noise += 0.2 * rng.random((shape[0], 1)) ** 3 * noise.cumsum(axis=1)
    return (noise - noise.mean(axis=1, keepdims=True)) / noise.std(axis=1, keepdims=True)


def _means(window: np.ndarray) -> np.ndarray:
    counts = np.isfinite(window).sum(axis=1, keepdims=True)
    return np.nansum(window, axis=1, keepdims=True) / np.maximum(counts, 1)
