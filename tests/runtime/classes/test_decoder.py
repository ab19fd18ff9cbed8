import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.errors import UserError
from zoo.runtime.classes.predictor import ClassPredictor
from zoo.runtime.inputs.sensors import SensorInput
from zoo.runtime.spec import Spec

RATE = 10


def predictor(multi_label=False, smoothing=0, **thresholds):
    """Windows of 2 s, every second. Each class's logit is the mean of its own channel."""
    parameters = SensorInput(["a", "b"], ["", ""], RATE).parameters() | {"window": 20, "hop": 10}
    parameters |= {"multi_label": multi_label, "smoothing": smoothing}
    spec = Spec("classes", RATE, ["a", "b"], ["rest", "walk"], "windows", parameters, thresholds)
    return ClassPredictor(spec, lambda windows: np.nan_to_num(windows).mean(axis=2))


def seconds(*rows):
    return np.repeat(np.array(rows, float), RATE, axis=0)


REST, WALK, GAP = (5, -5), (-6, 6), (np.nan, np.nan)


def bouts(prediction):
    return prediction.tables["events"][["start_s", "end_s", "label"]].to_numpy().tolist()


def test_windows_bouts_and_the_time_budget():
    prediction = predictor().predict(seconds(*[REST] * 4, *[WALK] * 6), RATE)
    windows = prediction.to_dataframe()
    assert list(windows) == ["start_s", "end_s", "label", "confidence", "p_rest", "p_walk"]
    assert windows.start_s.tolist() == list(range(9))
    np.testing.assert_allclose(windows.p_rest + windows.p_walk, 1, atol=1e-6)
    assert bouts(prediction) == [[0, 3.5, "rest"], [3.5, 10, "walk"]]
    assert prediction.summary == {"duration_s": 10, "rest/total_s": 3.5, "walk/total_s": 6.5}


def test_smoothing_removes_a_blip():
    samples = seconds(*[REST] * 5, WALK, *[REST] * 5)
    assert len(bouts(predictor().predict(samples, RATE))) == 3
    assert bouts(predictor(smoothing=2).predict(samples, RATE)) == [[0, 11, "rest"]]


def test_a_gap_has_no_rows_and_ends_a_bout():
    prediction = predictor(smoothing=1).predict(seconds(*[REST] * 3, *[GAP] * 5, *[REST] * 3), RATE)
    assert prediction.to_dataframe().start_s.tolist() == [0, 1, 2, 7, 8, 9]
    assert bouts(prediction) == [[0, 3.5, "rest"], [7.5, 11, "rest"]]


def test_several_classes_hold_at_once_or_none_does():
    prediction = predictor(multi_label=True).predict(
        seconds(*[(5, 5)] * 3, *[REST] * 3, *[(-9, -9)] * 3), RATE
    )
    assert bouts(prediction) == [[0, 3.5, "walk"], [0, 5.5, "rest"]]
    assert prediction.to_dataframe().label.iloc[-1] == ""


def test_a_threshold_withholds_an_unsure_class():
    unsure = seconds(*[(0.2, 0)] * 4)
    assert bouts(predictor().predict(unsure, RATE)) == [[0, 4, "rest"]]
    assert bouts(predictor(rest=0.8).predict(unsure, RATE)) == []


def test_a_recording_shorter_than_a_window_gets_one_row():
    windows = predictor(smoothing=2).predict(seconds(WALK), RATE).to_dataframe()
    assert windows[["start_s", "end_s", "label"]].to_numpy().tolist() == [[0, 1, "walk"]]


@given(st.integers(0, 99), st.integers(0, 3), st.booleans(), st.integers(1, 70))
def test_a_stream_gives_the_rows_of_predict_within_its_delay(seed, smoothing, multi_label, chunk):
    rng = np.random.default_rng(seed)
    samples = seconds(REST, REST, *rng.permutation([REST, WALK, GAP] * 2).repeat(3, axis=0), WALK)
    model = predictor(multi_label, smoothing)
    stream, parts = model.stream(RATE), []
    for start in range(0, len(samples), chunk):
        parts.append(stream.feed(samples[start : start + chunk]))
        assert (start / RATE - parts[-1].tables["events"].end_s <= stream.delay_s).all()
    parts.append(stream.flush())
    for name, table in model.predict(samples, RATE).tables.items():
        assert len(table)
        joined = pd.concat([part.tables[name] for part in parts], ignore_index=True)
        pd.testing.assert_frame_equal(joined, table, check_dtype=False, atol=1e-5)


def test_an_unknown_option_is_refused():
    with pytest.raises(UserError, match="no option 'smooth'"):
        predictor().predict(seconds(WALK), RATE, smooth=3)
