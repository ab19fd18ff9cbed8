"""From channels at any rate to traces: derived respiratory signals, on one grid of times.

A trace is NaN wherever its channel is missing, flat or stuck at a rail.
"""

import math
from collections.abc import Mapping

import numpy as np

from zoo.io.sensors.files import Channel
from zoo.signals.rate.kinds import AUDIO, FRAME_RATE, TRACES, is_sound_alone, owners

__all__ = ["TRACES", "Tracer", "owners", "span_of", "traces_of"]

BLOCK_S, MARGIN_S = 10, 6


def block_and_margin_s(kinds: Mapping[str, str]) -> tuple[int, int]:
    """Finding heartbeats takes many seconds at once, and measuring sound does not."""
    return (1, 1) if is_sound_alone(kinds) else (BLOCK_S, MARGIN_S)


class Tracer:
    """Works in fixed blocks with a margin on each side, so that a stream gives what a whole file does."""

    def __init__(self, kinds: Mapping[str, str], sample_rate: int, start_s: int) -> None:
        self.kinds, self.sample_rate, self.done_s = kinds, sample_rate, start_s
        self.block_s, self.margin_s = block_and_margin_s(kinds)

    def advance(self, channels: Mapping[str, Channel], until_s: float) -> np.ndarray:
        """[traces, samples] of the further blocks that end by `until_s`.

        `channels` must hold all that there is from `done_s - margin_s` to `until_s + margin_s`.
        An audio channel holds the frames of a `SoundMeter`.
        """
        starts_s = range(self.done_s, math.floor(until_s) - self.block_s + 1, self.block_s)
        self.done_s += len(starts_s) * self.block_s
        return np.vstack([self._traces(channels.get(n), kind, starts_s) for n, kind in self.kinds.items()])

    def _traces(self, channel: Channel | None, kind: str, starts_s: range) -> np.ndarray:
        block = self.block_s * self.sample_rate
        if channel is None or not len(channel.times_s) or not starts_s:
            return np.full((len(TRACES[kind]), len(starts_s) * block), np.nan)
        if kind == AUDIO:
            return _frames_on_grid(channel, starts_s.start, len(starts_s) * block, self.sample_rate)
        from zoo.signals.rate.sensor_traces import sensor_block  # sound does without SciPy

        grid_s, reach_s = np.arange(block) / self.sample_rate, range(-MARGIN_S, BLOCK_S + MARGIN_S)
        return np.hstack([sensor_block(channel, kind, start_s, grid_s, reach_s) for start_s in starts_s])


def span_of(channels: Mapping[str, Channel]) -> tuple[int, float]:
    """The whole second at which the traces start, and the time of the last sample."""
    times = [channel.times_s for channel in channels.values()]
    return math.floor(min(each[0] for each in times)), float(max(each[-1] for each in times))


def traces_of(channels: Mapping[str, Channel], kinds: Mapping[str, str], sample_rate: int) -> np.ndarray:
    """[traces, samples] of a whole recording, from the start of its span to the end of the last block."""
    start_s, end_s = span_of(channels)
    tracer = Tracer(kinds, sample_rate, start_s)
    return tracer.advance(channels, end_s + tracer.block_s)


def _frames_on_grid(sound: Channel, start_s: int, count: int, sample_rate: int) -> np.ndarray:
    """For each sample of the grid, the mean of the frames around it."""
    frames, spread = sound.values, -(-FRAME_RATE // sample_rate)
    centres = ((start_s - sound.times_s[0]) * sample_rate + np.arange(count)) * FRAME_RATE / sample_rate
    first = np.floor(centres + 0.501 - (spread - 1) / 2).astype(
        int
    )  # the 0.001 settles ties alike everywhere
    means = np.mean([frames[(first + step).clip(0, len(frames) - 1)] for step in range(spread)], axis=0)
    return np.where((centres > -0.499) & (centres < len(frames) - 0.499), means.T, np.nan).astype(float)
