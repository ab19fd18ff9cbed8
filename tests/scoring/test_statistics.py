import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from zoo.scoring import statistics
from zoo.scoring.statistics import blocked_effect, holm, mean_with_interval, unpaired_effect

scores = st.lists(st.integers(-5, 5), min_size=2, max_size=5)  # whole numbers, so ties are exact


def test_students_interval():
    estimate = mean_with_interval([1, 2, 3, 4, 5])
    reach = 2.776445 * math.sqrt(2.5 / 5)  # t(0.975) for 4 degrees of freedom
    assert (estimate.value, estimate.low, estimate.high) == pytest.approx((3, 3 - reach, 3 + reach))


def test_five_seeds_that_all_win():
    estimate = unpaired_effect([1, 2, 3, 4, 5], [6, 7, 8, 9, 10], "less")
    assert (estimate.value, estimate.p, estimate.smallest_p) == pytest.approx((-5, 1 / 252, 1 / 252))
    assert unpaired_effect([1, 2, 3, 4, 5], [6, 7, 8, 9, 10], "greater").p == 1


def test_sign_flips_of_five_blocks():
    assert blocked_effect([-1, -2, -3, -4, -5], "less").p == 1 / 32
    # The sum is -11. Only all negative (-15), +1 (-13) and +2 (-11) reach it.
    assert blocked_effect([-1, 2, -3, -4, -5], "less").p == 3 / 32


def test_bootstrap_intervals():
    # The mean of six draws is Binomial(6, 1/2) / 6. P(0) = 1/64 is below 2.5 %, and P(<= 1) = 7/64 above.
    blocked = blocked_effect([0, 0, 0, 1, 1, 1], "less")
    assert (blocked.low, blocked.high) == pytest.approx((1 / 6, 5 / 6))
    # Each extreme needs four given draws out of two values: 1/16, so both lie inside the interval.
    unpaired = unpaired_effect([0, 2], [10, 14], "less")
    assert (unpaired.low, unpaired.high) == (-14, -8)


@given(scores, scores)
@example([0, -1, -2], [0, 0, -3])  # no effect, where rounding must not break the ties
def test_the_permutation_test_counts_every_assignment(variant, baseline):
    sums = [sum(chosen) for chosen in combinations(variant + baseline, len(variant))]
    expected = np.mean(np.array(sums) <= sum(variant))
    assert unpaired_effect(variant, baseline, "less").p == pytest.approx(expected)
    tenths = [[value / 10 + 0.3 for value in side] for side in (variant, baseline)]
    assert unpaired_effect(*tenths, "less").p == pytest.approx(expected)


@given(scores)
def test_the_sign_flip_test_counts_every_assignment(effects):
    sums = np.array(list(product([-1, 1], repeat=len(effects)))) @ effects
    assert blocked_effect(effects, "greater").p == pytest.approx(np.mean(sums >= sum(effects)))
    assert blocked_effect([e / 10 for e in effects], "greater").p == pytest.approx(
        np.mean(sums >= sum(effects))
    )


def test_holm():
    corrected = holm([0.04, 0.01, math.nan, 0.03, 0.005, 0.9])
    np.testing.assert_allclose(corrected, [0.09, 0.04, math.nan, 0.09, 0.025, 0.9])
    np.testing.assert_allclose(holm([0.6, 0.7]), [1, 1])


def test_one_value_gives_an_effect_but_no_test():
    for estimate in (unpaired_effect([1], [3, 5], "less"), blocked_effect([-3], "less")):
        assert estimate.value == -3
        assert np.isnan([estimate.low, estimate.high, estimate.p]).all()


@pytest.mark.parametrize(
    "test",
    [
        lambda rng: unpaired_effect(rng.lognormal(size=5), rng.lognormal(size=5), "less"),
        lambda rng: blocked_effect(rng.lognormal(size=7) - rng.lognormal(size=7), "less"),
    ],
    ids=["permutation", "sign flip"],
)
def test_without_an_effect_one_p_in_twenty_is_below_5_percent(test, monkeypatch):
    monkeypatch.setattr(statistics, "BOOTSTRAP_RESAMPLES", 9)
    rng = np.random.default_rng(0)
    share = np.mean([test(rng).p < 0.05 for _ in range(600)])
    assert 0.03 < share < 0.07  # about two standard errors
