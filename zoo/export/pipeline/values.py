"""Sensor signals to values, following `zoo.signals.regression.windows` and the runtime's `Estimator`."""

import numpy as np
import onnx

from zoo.export.pipeline.arrays import Table, arange, concatenate, count_nonzero, is_finite, stack, where
from zoo.export.pipeline.tracing import Tensor, call, scan, tensor
from zoo.runtime.regression.interval import Interval
from zoo.runtime.regression.windows import WindowInputs
from zoo.runtime.spec import Spec
from zoo.signals.regression.sensors import imu_of
from zoo.signals.regression.windows import Windowing
from zoo.signals.resampling import SAME_INSTANT_S


def value_tables(signals: Tensor, spec: Spec, network: onnx.ModelProto) -> dict[str, Table]:
    windowing = WindowInputs.of(spec).windowing
    grid = _grid(signals, spec.channels, windowing)

    def estimate(start: Tensor) -> list[Tensor]:
        window = grid[:, start : start + windowing.length].reshape(1, len(spec.channels), windowing.length)
        known = is_finite(window)
        value = call(network, where(known, window, 0))[0].reshape(-1)[0]
        return [where(count_nonzero(~known.reshape(-1)).equals(0), value, np.nan)]

    starts = arange((signals.size(1) - windowing.length + windowing.hop) // windowing.hop) * windowing.hop
    times_s = (starts.astype(float) + windowing.length / 2) / windowing.sample_rate
    values = scan(estimate, starts)[0].reshape(-1).astype(float)
    columns = {"time_s": times_s, spec.parameters["target"]["name"]: values}
    columns |= interval.around(values) if (interval := Interval.of(spec)) else {}
    return {"values": Table(stack(list(columns.values())), list(columns))}


def _grid(signals: Tensor, channels: list[str], windowing: Windowing) -> Tensor:
    """Short dropouts are bridged, and the IMUs' rows smoothed."""
    rows = []
    for index, name in enumerate(channels):
        max_gap_s = windowing.gap_s(name, windowing.sample_rate) + SAME_INSTANT_S
        row = _bridged(signals[index].astype(float), max_gap_s * windowing.sample_rate)
        rows.append((_smoothed(row, windowing.smoothing_taps) if imu_of(name) else row)[None])
    return concatenate(rows).astype(np.float32)


def _bridged(values: Tensor, max_gap_samples: float) -> Tensor:
    known, places = is_finite(values), arange(values.size()).astype(float)
    known_places = concatenate([[-np.inf], places[known], [np.inf]])
    known_values = concatenate([[np.nan], values[known], [np.nan]])
    before = known.astype(np.int64).cumsum()
    gaps = known_places[before + 1] - known_places[before]
    slopes = (known_values[before + 1] - known_values[before]) / gaps
    between = known_values[before] + slopes * (places - known_places[before])
    return where(known, values, where(gaps <= max_gap_samples, between, np.nan))


def _smoothed(values: Tensor, taps: np.ndarray) -> Tensor:
    margin = np.full(len(taps) // 2, np.nan)
    padded = concatenate([margin, values, margin])

    def add(shift: Tensor, total: Tensor) -> list[Tensor]:
        return [total + tensor(taps[::-1])[shift] * padded[shift : shift + values.size()]]

    (smoothed,) = scan(add, arange(len(taps)), values * 0)
    return where(is_finite(smoothed), smoothed, values)  # a gap must not grow
