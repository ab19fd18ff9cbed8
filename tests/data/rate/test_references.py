import numpy as np
import pandas as pd
import pytest

from zoo.data.rate.references import Impedance, MarkedBreaths, RateTable, mean_rates
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.sensors.files import Reading
from zoo.signals.rate.presets import PRESETS

HUMAN, PANTING = PRESETS["human"], PRESETS["panting_dog"]


def spans_from(reference, tmp_path, text):
    (tmp_path / "labels.csv").write_text(text)
    return reference.spans(Recording("a", tmp_path / "a.csv", "s", tmp_path / "labels.csv"), HUMAN, Reading())


def panting_spans(tmp_path, corrections=None, **options):
    """120 breaths a minute with tops at 0.25 s, 0.75 s and so on, a heartbeat, and motion from 20 to 23 s."""
    times_s = np.arange(40 * 250) / 250
    impedance = -np.cos(2 * np.pi * 2 * times_s) + 0.4 * np.cos(np.pi * 1.3 * times_s) ** 400
    acc = np.sin(20 * times_s) * (abs(times_s - 21.5) < 1.5)
    pd.DataFrame({"time_s": times_s, "z": impedance, "acc": acc}).to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "a_corrections.csv").write_text(f"time_s,action\n{corrections}\n")
    recording = Recording(
        "a", tmp_path / "a.csv", "s", companions=(tmp_path / "a_corrections.csv",) * bool(corrections)
    )
    return Impedance(endings=[], channel="z", **options).spans(recording, PANTING, Reading())


def test_impedance_counts_breaths_and_not_heartbeats(tmp_path):
    assert mean_rates(panting_spans(tmp_path), np.array([10, 20, 30]), 15) == pytest.approx(120, abs=0.5)


def test_motion_is_left_out(tmp_path):
    rates = mean_rates(panting_spans(tmp_path, motion_channel="acc"), np.array([10, 21, 32]), 15)
    assert rates == pytest.approx([120, np.nan, 120], abs=0.5, nan_ok=True)


def test_corrections_add_and_remove_breaths(tmp_path):
    spans = panting_spans(tmp_path, "10.25,remove\n30.0, Add")
    assert mean_rates(spans, np.array([10, 30]), 15) == pytest.approx([116, 124], abs=0.5)


@pytest.mark.parametrize(
    ("row", "message"), [("99,remove", "no breath was found"), ("5,move", "add or remove")]
)
def test_a_wrong_correction_is_named(tmp_path, row, message):
    with pytest.raises(UserError, match=f"a_corrections.csv, row 1.*{message}"):
        panting_spans(tmp_path, row)


def test_marks_are_sorted_freed_of_repeats_and_averaged(tmp_path):
    first, second = [*range(0, 6001, 400), 800, 801], list(range(0, 6001, 300))
    text = pd.DataFrame({"a": pd.Series(first), "b": pd.Series(second)}).to_csv(index=False)
    reference = MarkedBreaths(endings=[], sample_rate=100)
    windows = reference.windows(spans_from(reference, tmp_path, text), 32, 10)
    np.testing.assert_allclose(windows, [[16, 17.5], [26, 17.5], [36, 17.5]])


def test_a_rate_table_keeps_its_own_windows(tmp_path):
    reference = RateTable(endings=[])
    spans = spans_from(reference, tmp_path, "start_s,end_s,rate_per_min\n0,40,12\n10,50,\n20,60,14\n")
    assert reference.windows(spans, 32, 5).tolist() == [[20, 12], [40, 14]]
    with pytest.raises(UserError, match="row 1: end_s must be after"):
        spans_from(reference, tmp_path, "start_s,end_s,rate_per_min\n40,0,12\n")


def test_impedance_agrees_with_the_marked_breaths_of_real_patients(real_data):
    errors, marks = [], MarkedBreaths(endings=[], sample_rate=125)
    for path in sorted((real_data / "bidmc").glob("*/*_Signals.csv.gz"))[1::2]:
        recording = Recording(
            "", path, "", path.with_name(path.name.replace("Signals.csv.gz", "Breaths.csv"))
        )
        centres_s, rates = marks.windows(marks.spans(recording, HUMAN, Reading()), 32, 32).T
        spans = Impedance(endings=[], channel="RESP").spans(recording, HUMAN, Reading())
        errors += list(mean_rates(spans, centres_s, 32) - rates)
    assert np.isnan(errors).mean() < 0.03
    assert np.nanmean(np.abs(errors)) < 0.7
