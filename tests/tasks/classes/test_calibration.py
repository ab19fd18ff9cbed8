import numpy as np
import pytest
from scipy.special import softmax
from sklearn.metrics import accuracy_score, f1_score

from zoo.tasks.classes.calibration import Outputs, fit_temperature, fit_threshold
from zoo.tasks.classes.scores import class_scores


def test_the_temperature_undoes_overconfidence():
    rng = np.random.default_rng(0)
    logits = rng.normal(0, 1.5, (4000, 3))
    truth = rng.multinomial(1, softmax(logits, axis=1)).astype(float)
    fit = fit_temperature([Outputs(3 * logits, np.ones(4000, bool), truth)], 0, multi_label=False)
    assert fit.temperature == pytest.approx(3, rel=0.1)


def test_a_faultless_validation_does_not_claim_certainty():
    truth = np.eye(2)[[0, 1] * 5]
    fit = fit_temperature([Outputs(5 * truth, np.ones(10, bool), truth)], 0, multi_label=False)
    assert fit.probabilities.max() == pytest.approx(11 / 12, abs=0.01)


def test_a_threshold_moves_only_as_far_as_it_must():
    truth = np.arange(40) < 10
    assert fit_threshold(np.where(truth, 0.9, 0.1), truth) == 0.5
    assert fit_threshold(np.where(truth, 0.3, 0.1), truth) == 0.3


@pytest.mark.parametrize("seed", range(5))
def test_the_scores_are_those_of_scikit_learn(seed):
    truth, predicted = np.random.default_rng(seed).integers(4, size=(2, 12))
    scores = class_scores(np.eye(5, dtype=bool)[truth], np.eye(5, dtype=bool)[predicted], "abcde")
    assert scores["macro_f1"] == pytest.approx(f1_score(truth, predicted, average="macro"))
    assert scores["accuracy"] == pytest.approx(accuracy_score(truth, predicted))
