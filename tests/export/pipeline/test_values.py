"""The graph's bridging, smoothing and windows against the runtime's."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.export.pipeline.support import Pair, network_of
from zoo.runtime.spec import Spec

RATE, LENGTH, HOP = 100, 40, 30
CHANNELS = ["limb_gyro_x", "limb_gyro_y", "limb_gyro_z", "heart_rate"]


@cache
def model(smoothing_s=0.07):
    """A weighted sum, to which every sample of a window matters."""
    weights = np.random.default_rng(0).normal(0, 0.05, (len(CHANNELS) * LENGTH, 1))
    windowing = {
        "window_s": LENGTH / RATE,
        "smoothing_s": smoothing_s,
        "max_gap_s": 0.05,
        "max_slow_gap_s": 0.3,
    }
    target = {"name": "effort", "levels": [0.5], "hold_s": 1.0}
    parameters = {"windowing": windowing, "view": "raw", "steps": 1, "speed": None, "target": target}
    spec = Spec("regression", RATE, CHANNELS, method="window_network", parameters=parameters)
    return Pair(spec, network_of(lambda windows: windows.reshape(-1, len(weights)) @ weights))


def noise(samples):
    return np.random.default_rng(samples).normal(size=(len(CHANNELS), samples)).astype(np.float32)


near_a_border = st.builds(
    lambda hops, more: LENGTH + hops * HOP + more, st.integers(1, 5), st.integers(-1, 3)
)
dropouts = st.tuples(
    st.integers(0, len(CHANNELS) - 1),
    st.integers(0, 150),
    st.sampled_from([1, 4, 5, 29, 30, 500]),  # around the longest that are bridged
    st.sampled_from([np.nan, np.inf]),
)


@pytest.mark.parametrize("smoothing_s", [0, 0.07])
@settings(max_examples=40)
@given(samples=near_a_border | st.integers(LENGTH, 200), gaps=st.lists(dropouts, max_size=3))
def test_values_agree_around_dropouts_and_borders(smoothing_s, samples, gaps):
    signals = noise(samples)
    for channel, start, length, value in gaps:
        signals[channel, start : start + length] = value
    assert len(model(smoothing_s).agreed(signals)["values"]) == (samples - LENGTH) // HOP + 1


def test_only_a_long_dropout_costs_its_window():
    signals = noise(LENGTH + 2 * HOP)
    signals[0, 10:14] = signals[0, 45:50] = np.nan
    assert model().agreed(signals)["values"].effort.isna().tolist() == [False, True, False]


@pytest.mark.parametrize("samples", [0, 1, LENGTH - 1])
def test_less_than_a_window_gives_no_rows(samples):
    assert model().pipeline(noise(samples)).to_dataframe().shape == (0, 2)


def test_still_sensors_and_a_long_session_agree():
    assert (model().agreed(np.zeros((len(CHANNELS), 100)))["values"].effort == 0).all()
    assert model().agreed(noise(LENGTH + 1100 * HOP))["values"].effort.notna().all()
