"""A stretch of a recording in a figure: a spectrogram of audio, or a trace for each sensor channel."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.signal import spectrogram

from zoo.data.signals.signal import Signal
from zoo.report.figures import literal

MAX_TRACES, MAX_POINTS = 8, 20_000


def draw_signal(axis: Axes, signal: Signal, channels: Sequence[str]) -> None:
    if list(channels) == ["audio"]:
        _draw_spectrogram(axis, signal)
        return
    every = max(1, signal.samples.shape[1] // MAX_POINTS)
    rows = np.ma.masked_invalid(signal.samples[:MAX_TRACES, ::every])
    times_s = signal.start_s + np.arange(rows.shape[1]) * every / signal.sample_rate
    for place, row in enumerate(rows):
        scaled = (row - row.min()) / (np.ma.filled(row.max() - row.min(), 1) or 1)
        axis.plot(times_s, 0.9 * (scaled - 0.5) - place, color="0.25", linewidth=0.7)
    axis.set_yticks(-np.arange(len(rows)), list(map(literal, channels[:MAX_TRACES])))
    axis.spines[["top", "right"]].set_visible(False)


def _draw_spectrogram(axis: Axes, signal: Signal) -> None:
    audio = np.pad(signal.samples[0], (0, max(0, 1024 - signal.samples.shape[1])))
    frequencies_hz, _, power = spectrogram(audio, signal.sample_rate, "hann", 512, 128)
    level_db = 10 * np.log10(power + 1e-16)
    extent = (signal.start_s, signal.end_s, 0, frequencies_hz[-1] / 1000)
    axis.imshow(level_db, "magma", aspect="auto", origin="lower", extent=extent, vmin=level_db.max() - 80)
    axis.set_ylabel("frequency (kHz)")
