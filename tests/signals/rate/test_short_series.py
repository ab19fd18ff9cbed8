import numpy as np
import pytest
from scipy import signal
from scipy.interpolate import PchipInterpolator

from zoo.signals.rate.short_series import filtered, pchip


@pytest.mark.parametrize("count", [2, 3, 4, 30])
def test_pchip_is_scipys(count):
    rng = np.random.default_rng(count)
    for trial in range(200):
        times = np.cumsum(rng.uniform(0.2, 2, count))
        values = rng.normal(size=count).round(trial % 3) * 10.0 ** rng.integers(-9, 9)  # with flat stretches
        at = np.r_[times, np.linspace(times[0], times[-1], 50)]
        expected = PchipInterpolator(times, values)(at)
        np.testing.assert_allclose(pchip(times, values, at), expected, atol=1e-12 * np.abs(values).max())


@pytest.mark.parametrize("length", [2, 7, 200, 201, 2200])
@pytest.mark.parametrize(("edges_hz", "kind"), [(8.0, "lowpass"), ((0.5, 8.0), "bandpass")])
def test_filtered_is_scipys(length, edges_hz, kind):
    values = np.random.default_rng(length).normal(5, 1, length)
    sections = signal.butter(2, edges_hz, kind, output="sos", fs=100)
    expected = signal.sosfiltfilt(sections, values, padlen=min(length - 1, round(100 / np.min(edges_hz))))
    np.testing.assert_allclose(filtered(values, edges_hz, 100), expected, atol=1e-12)
