import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.tasks.rate.coverage import (
    error_scores,
    fit_thresholds,
    left_out_verdicts,
    risk_coverage_curve,
    verdicts,
)


def table(rates, qualities, reference=100.0, subject="a"):
    return pd.DataFrame(
        {"rate_per_min": rates, "quality": qualities, "reference": reference, "subject": subject}
    )


def test_scores_of_a_small_table():
    scores = error_scores(
        table([101, 98, 110, 80], [0.9, 0.2, 0.8, 0.1]).assign(accepted=[True, True, True, False])
    )
    assert scores["mae"] == scores["mape"] == 8.25
    assert (scores["coverage"], scores["half_mae"], scores["accepted_max_error"]) == (0.75, 5.5, 10)
    assert scores["accepted_mae"] == pytest.approx(13 / 3)


def test_the_curve_lets_in_the_most_trusted_first():
    curve = risk_coverage_curve(np.array([4.0, 0, 2, 6]), np.array([2, 4, 3, 1]), np.array([0.25, 0.5, 1]))
    assert curve.tolist() == [0, 1, 3]


@given(st.integers(0, 999), st.floats(0.05, 1), st.booleans())
def test_thresholds_reach_the_coverage(seed, coverage, with_nmq):
    rng = np.random.default_rng(seed)
    windows = table(rng.uniform(50, 200, 40), rng.uniform(0.01, 1, 40))
    assert verdicts(windows, fit_thresholds(windows, coverage, with_nmq)).mean() >= coverage - 1e-9


def test_nmq_rejects_fast_rates_that_mq_trusts():
    windows = table([100, 100, 300, 300], [0.5, 0.6, 0.9, 0.8])
    assert verdicts(windows, fit_thresholds(windows, 0.5, True)).tolist() == [True, True, False, False]


@pytest.mark.parametrize("with_nmq", [True, False])
def test_the_noise_floor_wins_over_the_coverage(with_nmq):
    assert fit_thresholds(table([100] * 4, [0.1, 0.2, 0.3, 0.9]), 0.75, with_nmq, floor=0.5)["quality"] == 0.5


def test_a_subject_has_no_say_in_its_own_thresholds():
    windows = table([100] * 4, [0.1, 0.2, 0.8, 0.9], subject=list("aabb"))
    assert left_out_verdicts(windows, 1.0, False).tolist() == [False, False, True, True]
