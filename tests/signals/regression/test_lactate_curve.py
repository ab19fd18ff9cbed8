import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from zoo.errors import UserError
from zoo.signals.regression.crossings import Crossings, Moment
from zoo.signals.regression.lactate_curve import LactateCurve


@given(st.floats(0.01, 1), st.floats(1, 8), st.integers(2, 4))
def test_exact_samples_give_their_curve_back(b, c, count):
    rates_bpm = np.linspace(130, 205, count)
    curve = LactateCurve.fit(rates_bpm, b * np.exp(c * (rates_bpm - 30) / 190))
    assert (curve.b, curve.c) == pytest.approx((b, c))


def test_real_step_tests_are_fitted_as_scipy_fits_them(real_data):
    def formula(rates_bpm, b, c):
        return b * np.exp(c * (rates_bpm - 30) / 190)

    tests = pd.read_csv(real_data / "step_tests.csv").groupby(["subject", "test"])
    assert len(tests) == 76
    for _, test in tests:
        points = test.heart_rate_bpm.to_numpy(), test.lactate_mmol_l.to_numpy()
        expected = curve_fit(formula, *points, maxfev=20_000, ftol=1e-14, xtol=1e-14)[0]
        curve = LactateCurve.fit(*points)
        assert (curve.b, curve.c) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("rates_bpm", "lactates", "complaint"),
    [
        ([], [], "there are none"),
        ([150], [2], "there is one"),
        ([150, 150], [2, 3], "different heart rates"),
        ([140, 160, 180], [4, 3, 2], "does not rise"),
        ([140, 160, 180], [2, 2, 2], "does not rise"),
        ([140, 160, 180], [0, 1, 2], "impossible"),
    ],
)
def test_samples_that_give_no_curve_are_refused(rates_bpm, lactates, complaint):
    with pytest.raises(UserError, match=f"blood.csv: .*{complaint}"):
        LactateCurve.fit(rates_bpm, lactates, "blood.csv")


def crossings_of(values):
    tracker = Crossings([4, 2], hold_windows=3)
    found = [c for i, value in enumerate(values) for c in tracker.feed(Moment(value, 3 * i, 100 + i, i / 2))]
    return np.array(found + tracker.flush())


def test_a_crossing_is_interpolated_and_a_spike_is_none():
    found = crossings_of([1, 5, 5, 1, 1.5, 2.5, 3, 3, 1])
    assert found == pytest.approx(
        np.array([[2, 13.5, 104.5, 2.25], [4, np.nan, np.nan, np.nan]]), nan_ok=True
    )


def test_a_level_reached_in_a_gap_is_dated_at_the_first_estimate_after_it():
    assert crossings_of([1, np.nan, 5, 5, 5])[:, 1].tolist() == [6, 6]
