import math

import pytest

from zoo.errors import UserError
from zoo.models.checkpoints import BestAndLast, LateEarlyStopping
from zoo.scoring.direction import higher_is_better, possible_range


@pytest.mark.parametrize("metric", ["val/accuracy", "auroc", "within_interval", "cough/f1", "cough/hits"])
def test_these_rise(metric):
    assert higher_is_better(metric)


@pytest.mark.parametrize("metric", ["val/loss", "rmse", "exhale/rate_mae", "cost/bytes", "false_per_hour"])
def test_these_fall(metric):
    assert not higher_is_better(metric)


@pytest.mark.parametrize("metric", ["kappa", "bias", "f1_gap"])
def test_any_other_is_refused_until_the_user_says(metric):
    with pytest.raises(UserError, match="direction=max"):
        higher_is_better(metric)
    assert higher_is_better(metric, "max")
    assert not higher_is_better(metric, "min")


def test_callbacks_go_by_the_same_declaration():
    assert LateEarlyStopping(2, 0, "val/within_interval").mode == "max"
    assert BestAndLast(monitor="val/accuracy").sign == -1
    with pytest.raises(UserError, match=r"callbacks\.early_stopping\.mode=max"):
        LateEarlyStopping(2, 0, "val/kappa")


def test_ranges():
    assert possible_range("test/cough/f1") == (0, 1)
    assert possible_range("hits") == (0, math.inf)
    assert possible_range("kappa") == (-math.inf, math.inf)


def test_a_users_variant_of_a_declared_metric_goes_by_it():
    assert higher_is_better("val/weighted_f1")
    assert not higher_is_better("val/trimmed_rate_mae")
