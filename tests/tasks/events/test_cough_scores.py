import numpy as np
import pytest
from sklearn.metrics import average_precision_score

from zoo.runtime.events.timeline.events import Event
from zoo.tasks.events.matching import count_covered
from zoo.tasks.events.stages import average_precision, precision_recall_curve, selection_scores, specificity
from zoo.tasks.events.thresholds import Detections, f1_plateau, for_precision, max_f1, sweep


def at(start_s, confidence=1.0, quality=None, duration_s=0.5):
    return Event(start_s, start_s + duration_s, "cough", confidence, quality)


def ranked(confidences, is_true):
    found = [at(index, confidence) for index, confidence in enumerate(confidences)]
    return [Detections(found, [at(index) for index in np.flatnonzero(is_true)], len(found))]


def test_unclear_coughs_are_neither_misses_nor_false_alarms():
    truth = [at(0, quality=5), at(1, quality=2), at(2, quality=1), at(3, quality=3), at(4)]
    clear = Detections([at(0), at(1), at(9)], truth, 10).of_quality(3, 0.3)
    assert clear.found == [at(0), at(9)]
    assert [event.start_s for event in clear.truth] == [0, 3, 4]


def test_an_event_between_a_clear_and_an_unclear_cough_is_a_hit():
    truth = [at(0, quality=1), at(0.5, quality=4)]
    found = [at(0.1, duration_s=0.75)]
    assert Detections(found, truth, 2).of_quality(3, 0.3).found == found


def test_coverage_needs_half_within_one_event():
    assert count_covered([at(0.25)], [at(0)]) == 1
    assert count_covered([at(0, duration_s=0.2), at(0.3, duration_s=0.2)], [at(0)]) == 0
    assert count_covered([], [at(0)]) == 0
    scores = selection_scores([Detections([at(0, duration_s=2), at(1.5, duration_s=1)], [at(0), at(5)], 10)])
    assert scores == {"coverage": 0.5, "candidates": 2, "audio_share": 0.25}


def test_specificity_of_the_published_detector():
    assert specificity(17, 20_938 - 658) == pytest.approx(0.999, abs=5e-4)


def test_average_precision_agrees_with_scikit_learn_even_with_ties():
    rng = np.random.default_rng(0)
    confidences = rng.random(200).round(1)
    is_true = rng.random(200) < confidences
    curve = precision_recall_curve(ranked(confidences, is_true), 0.3)
    assert average_precision(curve) == pytest.approx(average_precision_score(is_true, confidences))


def test_coughs_that_were_never_candidates_lower_the_curve():
    assert average_precision(precision_recall_curve([Detections([at(0)], [at(0), at(5)], 9)], 0.3)) == 0.5
    assert average_precision(precision_recall_curve([Detections([], [at(0)], 9)], 0.3)) == 0


@pytest.mark.parametrize(("target", "low", "high"), [(1.0, 0.7, 0.8), (0.8, 0.4, 0.5), (0.5, 0.0, 0.2)])
def test_the_target_precision_rule_keeps_the_most_that_the_target_allows(target, low, high):
    curve = sweep(
        ranked([0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2], [1, 1, 0, 1, 1, 0, 0, 1]), 0.3, rates=False
    )
    assert low < for_precision(curve, target) <= high


def test_an_unreachable_target_gives_the_best_precision():
    curve = sweep(ranked([0.9, 0.6, 0.5, 0.2], [0, 1, 1, 0]), 0.3, rates=False)
    assert 0.2 < for_precision(curve, 0.99) <= 0.5


def test_the_plateau_rule_does_not_follow_one_stray_event():
    curve = sweep(ranked([0.95] * 40 + [0.9] + [0.1] * 20, [True] * 40 + [False] * 21), 0.3, rates=False)
    assert max_f1(curve) == 0.93
    assert f1_plateau(curve) == 0.53
