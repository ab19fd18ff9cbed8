"""Training examples for a rate network: a window's features, and its soft label over the rates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from torch.utils.data import Dataset

from zoo.data.rate.added import SIMULATED, group_of, origin_of
from zoo.data.rate.references import mean_rates
from zoo.data.rate.sound_augmentation import SoundAugmentation
from zoo.data.rate.traced_recording import TracedRecording
from zoo.data.recordings import Recording
from zoo.moved import keeps_old_names
from zoo.runtime.rate.estimators import cut
from zoo.signals.rate.kinds import TRACES
from zoo.signals.rate.posterior import SUBSTEPS, candidate_rates
from zoo.signals.rate.presets import Preset
from zoo.signals.rate.views import EVIDENCE, view_named

LABEL_SPREAD = 0.012  # of the logarithm of the rate


@dataclass(frozen=True)
class TraceAugmentation:
    """The share of examples that get each change. `conf/data/_rate.yaml` explains them."""

    stretch: float = 0.0
    max_stretch: float = 2.0
    drop_channel: float = 0.0
    drop_trace: float = 0.0
    disturb: float = 0.0
    gap: float = 0.0
    pure_noise: float = 0.0
    overtone: float = 0.0


@keeps_old_names
@dataclass(frozen=True)
class RateWindows(Dataset):
    """Random windows, with every subject as likely as any other."""

    recordings: Sequence[Recording]
    load: Callable[[Recording], TracedRecording]
    owners: Sequence[str]
    preset: Preset
    variation: TraceAugmentation
    count: int
    seed: Sequence[int]
    kinds: Mapping[str, str] = field(default_factory=dict)
    view: str = EVIDENCE
    added: Sequence[Recording] = ()  # each origin is as likely as any other
    added_share: float = 0.0  # of the windows with breathing
    breathless: Sequence[Recording] = ()  # each group is as likely as any other
    breathless_share: float = 0.0
    scenes: SoundAugmentation | None = None  # in place of `variation`

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        return self.__getitems__([index])[0]

    def __getitems__(self, indices: list[int]) -> list[tuple[np.ndarray, np.ndarray]]:
        """A batch at once, which shares the cost of its transforms."""
        examples = [self._example(np.random.default_rng([*self.seed, index])) for index in indices]
        windows, rates = map(np.array, zip(*examples, strict=True))
        return list(
            zip(view_named(self.view, self.preset, self.kinds)(windows), self._targets(rates), strict=True)
        )

    @cached_property
    def _groups(self) -> tuple[list[list[Recording]], ...]:
        return (
            _grouped(self.recordings, lambda recording: recording.subject or recording.name),
            _grouped(self.added, origin_of),
            _grouped(self.breathless, group_of),
        )

    def _example(self, rng: Generator) -> tuple[np.ndarray, float]:
        groups, added, breathless = self._groups
        if breathless and rng.random() < self.breathless_share:
            groups = breathless
        elif added and rng.random() < self.added_share:
            groups = added
        recording = _drawn(groups, rng)
        if self.scenes:
            # A simulator has chosen its rates, and they are what settles an ambiguous rhythm.
            any_pace = groups is not added or origin_of(recording) != SIMULATED
            other = (lambda: self.load(_drawn(breathless, rng))) if breathless else None
            return self.scenes(self.load(recording), other, any_pace, self.preset, rng)
        return self._augmented(*self._window(self.load(recording), rng), rng)

    def _augmented(self, window: np.ndarray, rate: float, rng: Generator) -> tuple[np.ndarray, float]:
        augment = self.variation
        if augment.overtone and rate and rng.random() < augment.overtone:
            window = _with_overtone(window, rate, self.preset, rng)
        if rng.random() < augment.pure_noise:
            noise = noise_traces(window.shape, self.preset, rng)
            # A view that measures depth must meet noise of the depth that real traces have.
            window, rate = noise if self.view == EVIDENCE else _means(window) + _sizes(window) * noise, 0.0
        elif rng.random() < augment.disturb:
            size = _sizes(window)
            strength = rng.uniform(0, 1.2, size.shape) ** 2
            window += strength * size * noise_traces(window.shape, self.preset, rng)
        if rng.random() < augment.gap:
            start = rng.integers(-window.shape[1] // 2, window.shape[1])
            window[:, max(0, start) : max(0, start + rng.integers(window.shape[1] // 2))] = np.nan
        dropped = rng.random(len(window)) < augment.drop_trace
        if rng.random() < augment.drop_channel:
            names = list(dict.fromkeys(self.owners))
            dropped |= np.isin(self.owners, rng.permutation(names)[rng.integers(1, max(2, len(names))) :])
        if np.isfinite(window[~dropped]).any():
            window[dropped] = np.nan
        return window, rate

    def _window(self, traced: TracedRecording, rng: Generator) -> tuple[np.ndarray, float]:
        preset, augment = self.preset, self.variation
        centre_s, rate = traced.windows[rng.integers(len(traced.windows))]
        speed = 1.0
        if rng.random() < augment.stretch:
            faster = augment.max_stretch ** rng.uniform(-1, 1)
            reach_s = faster * preset.window_s
            near = traced.spans[
                (traced.spans[:, 0] <= centre_s + reach_s) & (traced.spans[:, 1] >= centre_s - reach_s)
            ]
            new_rate = faster * mean_rates(near, np.array([centre_s]), reach_s)[0]
            if preset.min_rate_per_min < new_rate < preset.max_rate_per_min:
                speed, rate = faster, new_rate
        centre = round((centre_s - traced.start_s) * preset.sample_rate)
        positions = centre + speed * (np.arange(preset.window) - preset.window // 2)
        below = np.floor(positions).astype(int)
        part = cut(traced.traces, below[0], below[-1] - below[0] + 2)
        left, right = part[:, below - below[0]], part[:, below - below[0] + 1]
        window = left + (positions - below) * (right - left)
        traces = [trace for kind in self.kinds.values() for trace in TRACES[kind]]
        window[[row for row, trace in enumerate(traces) if trace == "interval"]] /= speed
        return window, rate

    def _targets(self, rates_per_min: np.ndarray) -> np.ndarray:
        """A narrow Gaussian around each rate. All zero for a rate of 0, which stands for no breathing."""
        log_rates = np.log(candidate_rates(self.preset, SUBSTEPS))
        distance = log_rates - np.log(rates_per_min.clip(*np.exp(log_rates[[0, -1]])))[:, None]
        bumps = np.exp(-0.5 * (distance / LABEL_SPREAD) ** 2)
        return (bumps / bumps.sum(axis=1, keepdims=True) * (rates_per_min[:, None] > 0)).astype(np.float32)


def noise_traces(shape: tuple[int, ...], preset: Preset, rng: Generator) -> np.ndarray:
    """Noise of unit size, between white and wandering."""
    blur = preset.sample_rate * np.exp(
        rng.uniform(*np.log([0.03 / preset.low_pass_hz, 0.5 / preset.low_pass_hz]))
    )
    noise = ndimage.gaussian_filter1d(rng.standard_normal(shape), blur)
    noise += 0.2 * rng.random((shape[0], 1)) ** 3 * noise.cumsum(axis=1)
    return (noise - noise.mean(axis=1, keepdims=True)) / noise.std(axis=1, keepdims=True)


def _with_overtone(window: np.ndarray, rate_per_min: float, preset: Preset, rng: Generator) -> np.ndarray:
    """Adds the second harmonic of the clearest trace, because some hearts respond twice to each breath."""
    centred = np.nan_to_num((window - _means(window)) / (_sizes(window) + 1e-300))
    ratios = np.fft.fftfreq(window.shape[1], 1 / (60 * preset.sample_rate)) / rate_per_min
    analytic = np.fft.ifft(np.fft.fft(centred) * np.exp(-0.5 * ((ratios - 1) / 0.25) ** 2))
    clearest = analytic[np.abs(analytic).mean(axis=1).argmax()]
    turns = np.exp(2j * (np.angle(clearest) + rng.uniform(0, np.pi, (len(window), 1))))
    return window + rng.uniform(0.5, 3) * rng.random((len(window), 1)) * _sizes(window) * turns.real


def _grouped(recordings: Sequence[Recording], key: Callable[[Recording], str]) -> list[list[Recording]]:
    groups: dict[str, list[Recording]] = {}
    for recording in recordings:
        groups.setdefault(key(recording), []).append(recording)
    return list(groups.values())


def _drawn(groups: Sequence[Sequence[Recording]], rng: Generator) -> Recording:
    group = groups[int(rng.integers(len(groups)))]
    return group[int(rng.integers(len(group)))]


def _sizes(window: np.ndarray) -> np.ndarray:
    return np.sqrt(np.nansum((window - _means(window)) ** 2, 1, keepdims=True) / window.shape[1])


def _means(window: np.ndarray) -> np.ndarray:
    counts = np.isfinite(window).sum(axis=1, keepdims=True)
    return np.nansum(window, axis=1, keepdims=True) / np.maximum(counts, 1)
