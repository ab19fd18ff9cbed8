import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zoo
from zoo.runs.tracking.predictions_table import predictions_table, with_truth
from zoo.runtime.prediction import Prediction

SPANS = st.lists(st.tuples(st.integers(0, 40), st.integers(1, 5)), max_size=8, unique_by=lambda span: span[0])


def events(spans):
    rows = [(float(start_s), float(start_s + length_s), "cough") for start_s, length_s in spans]
    return pd.DataFrame(rows, columns=["start_s", "end_s", "label"])


def test_a_hit_a_false_event_and_a_miss_get_a_row_each_in_order():
    rows = with_truth(events([(1, 2), (9, 1)]), events([(0, 2), (1.5, 2), (5, 1)]))
    expected = [[np.nan, 0], [1, 1.5], [np.nan, 5], [9, np.nan]]
    np.testing.assert_array_equal(rows[["start_s", "true_start_s"]], expected)


@given(SPANS, SPANS)
def test_no_event_of_either_side_is_lost(found, truth):
    rows = with_truth(events(found), events(truth))
    assert sorted(rows["start_s"].dropna()) == sorted(start_s for start_s, _ in found)
    assert set(rows["true_start_s"].dropna()) == {start_s for start_s, _ in truth}


def test_values_meet_the_truth_of_their_time_and_a_long_recording_crowds_out_no_other():
    def rates(count):
        return Prediction({"rate": pd.DataFrame({"time_s": np.arange(count) * 1.0, "rate_per_min": 12.0})})

    truth = {"short": pd.DataFrame({"time_s": [1.0, 7.0], "rate_per_min": [14.0, 15.0]})}
    rows = predictions_table({"long": rates(100), "short": rates(2)}, truth, max_rows=5)
    assert rows["recording"].tolist() == ["long"] * 3 + ["short"] * 2
    np.testing.assert_array_equal(rows["true_rate_per_min"], [np.nan] * 4 + [14])


@pytest.mark.filterwarnings("ignore::zoo.errors.DataWarning")
@pytest.mark.parametrize("experiment", ["sensor_classes", "sensor_values", "effort_mlp", "rate_tcn"])
def test_each_task_puts_its_truth_beside_the_predicted_column(experiment):
    model, data = zoo.build(experiment, "debug=fast")
    model.calibrate(data)
    assessment = model.task.assess(model.spec, model.graph(), data, data.split.test[:1])
    rows = predictions_table(assessment.predictions, assessment.truth, max_rows=1000)
    compared = [name for name in rows if f"true_{name}" in rows and name not in ("start_s", "end_s")]
    assert compared
    for name in compared:
        assert (rows[name].notna() & rows[f"true_{name}"].notna()).mean() > 0.5
