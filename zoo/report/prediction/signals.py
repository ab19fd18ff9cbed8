"""A sensor's channels as a page holds them: the lowest and the highest value of each column."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np

from zoo.io.channels import Channel

COLUMNS = 600_000  # of all channels together, at two bytes each
LEVELS = 254  # a byte, less the 0 that marks a column with no sample
GAP_SAMPLES = 5  # a line is drawn across fewer missing samples than these


def traces_of(channels: Mapping[str, Channel]) -> list[dict[str, Any]]:
    filled = {name: channel for name, channel in channels.items() if len(channel.values)}
    return [_trace(name, channel, COLUMNS // len(filled)) for name, channel in filled.items()]


def _trace(name: str, channel: Channel, most_columns: int) -> dict[str, Any]:
    times_s, sample_s = channel.times_s - channel.times_s[0], 1 / (channel.sample_rate or 1)
    column_s = max(min(sample_s, 0.05), times_s[-1] / most_columns)  # finer, for beats come at any time
    columns = (times_s / column_s).round().astype(int)
    low, high = np.quantile(channel.values, [0.0005, 0.9995])  # one spike would flatten the rest
    low, high = (low, high) if low < high else (channel.values.min() - 1, channel.values.max() + 1)
    levels = np.interp(channel.values, (low, high), (1, 1 + LEVELS)).round().astype(np.uint8)
    used, firsts = np.unique(columns, return_index=True)
    extremes = np.zeros((used[-1] + 1, 2), np.uint8)
    extremes[used] = np.c_[np.minimum.reduceat(levels, firsts), np.maximum.reduceat(levels, firsts)]
    return {
        "title": f"{name} ({channel.unit})" if channel.unit else name,
        "startS": float(channel.times_s[0]),
        "endS": float(channel.times_s[-1]),
        "columnS": float(column_s),
        "gapS": float(GAP_SAMPLES * max(sample_s, column_s)),
        "range": (float(low), float(high)),
        "extremes": base64.b64encode(extremes.tobytes()).decode(),
    }
