import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from zoo.runtime.events.timeline.events import Event
from zoo.tasks.events.matching import match_events
from zoo.tasks.events.scores import DetectionScores, RateScores
from zoo.tasks.events.thresholds import Detections, min_mae, pr_intersection, sweep

EVENTS = st.lists(
    st.builds(
        lambda start, length, confidence: Event(start / 4, (start + length) / 4, "exhale", confidence / 10),
        st.integers(0, 12),
        st.integers(1, 8),
        st.integers(1, 9),
    ),
    max_size=9,
)


def breaths(*middles_s, confidence=1.0):
    return [Event(middle_s - 0.4, middle_s + 0.4, "exhale", confidence) for middle_s in middles_s]


def hits_by_scipy(found, truth, min_iou):
    def iou(a, b):
        shared = max(0, min(a.end_s, b.end_s) - max(a.start_s, b.start_s))
        return shared / (a.duration_s + b.duration_s - shared)

    close = np.array([[iou(a, b) >= min_iou for b in truth] for a in found]).reshape(len(found), len(truth))
    return close[linear_sum_assignment(close, maximize=True)].sum()


@given(EVENTS, EVENTS, st.sampled_from([0.3, 0.5]), st.integers(0, 9))
def test_matching_agrees_with_scipy_at_every_threshold(found, truth, min_iou, tenths):
    pairs = match_events(found, truth, min_iou)
    assert len({j for _, j in pairs}) == len({i for i, _ in pairs}) == len(pairs)
    kept = [event for event in found if event.confidence >= tenths / 10]
    assert sum(found[i].confidence >= tenths / 10 for i, _ in pairs) == hits_by_scipy(kept, truth, min_iou)


def test_detection_scores_of_a_worked_example():
    scores = DetectionScores()
    scores.update([Event(0.6, 1.6, "exhale"), *breaths(3, 20)], breaths(1, 3, 5, 7), 30.0)
    result = {key: float(value) for key, value in scores.compute().items()}
    expected = {"precision": 2 / 3, "recall": 0.5, "f1": 4 / 7, "false_per_min": 2, "duration_mae_s": 0.1}
    assert {key: result[key] for key in expected} == pytest.approx(expected)


def test_rate_error_is_weighted_by_inverse_duration_and_no_estimate_counts_as_zero():
    scores = RateScores()
    scores.update(breaths(1, 4, 7), breaths(1, 3, 5, 7), 10.0)  # 20 against 30
    scores.update(breaths(2), breaths(1, 5, 9), 30.0)  # none against 15
    result = scores.compute()
    assert float(result["rate_mae"]) == pytest.approx((10 / 10 + 15 / 30) / (1 / 10 + 1 / 30))
    assert float(result["median_rate_mae"]) == pytest.approx(12.5)
    assert float(result["rate_bias"]) == pytest.approx(-12.5)
    assert float(result["rate_loa_high"]) == pytest.approx(-12.5 + 1.96 * np.std([10, 15], ddof=1))
    assert result["no_estimate"] == 1


def test_both_rules_choose_between_the_false_and_the_true_events():
    found = sorted(breaths(1, 3, 5, 7, confidence=0.7) + breaths(2, 6, confidence=0.3))
    curve = sweep([Detections(found, breaths(1, 3, 5, 7), 8.0)], 0.5)
    assert pr_intersection(curve) == min_mae(curve) == 0.51


def test_one_stray_event_does_not_pull_the_threshold_to_the_edge():
    truth = breaths(*range(1, 100, 2))
    found = breaths(*range(1, 100, 2), confidence=0.9) + breaths(2, confidence=0.88)
    found += breaths(*range(4, 40, 2), confidence=0.2)
    assert pr_intersection(sweep([Detections(sorted(found), truth, 100.0)], 0.5)) == 0.56
