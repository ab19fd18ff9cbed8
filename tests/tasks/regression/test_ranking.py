import numpy as np
import pandas as pd
import pytest

from zoo.scoring.regression import regression_scores
from zoo.tasks.regression.ranking import rank_features


@pytest.mark.parametrize("seed", range(3))
def test_planted_features_come_first_even_if_they_do_not_correlate(seed):
    rng = np.random.default_rng(seed)
    features = pd.DataFrame(rng.normal(size=(400, 40)) * rng.uniform(0.01, 100, 40))
    scores = features / features.std()
    targets = scores[3] + 1.5 * np.abs(scores[17]) + np.sin(1.5 * scores[31]) + rng.normal(0, 0.1, 400)
    features[5], features.loc[::7, 8] = 1.0, np.nan
    assert set(rank_features(features, targets).index[:3]) == {3, 17, 31}


def test_a_feature_earns_nothing_by_telling_subjects_apart():
    rng = np.random.default_rng(0)
    subjects, effort = np.repeat(np.arange(6), 50), rng.normal(size=300)
    features = pd.DataFrame({"build": subjects, "effort": effort})
    targets = effort + 3.0 * (subjects % 2)
    assert rank_features(features, targets).index[0] == "build"
    assert rank_features(features, targets, subjects).index[0] == "effort"


def test_regression_scores_by_hand():
    scores = regression_scores(np.array([2, 3, np.nan, 1]), np.array([1, 4, 9, 0]))
    spread = 1.96 * np.sqrt(4 / 3)
    limits = {"agreement_low": 1 / 3 - spread, "agreement_high": 1 / 3 + spread}
    assert scores == pytest.approx({"rmse": 1, "mae": 1, "mape": 62.5, "bias": 1 / 3} | limits)
    assert regression_scores(np.array([np.nan]), np.array([1.0])) == {}
