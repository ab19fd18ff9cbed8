import pickle
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from zoo.errors import DataWarning, UserError
from zoo.io.sensors.files import Reading
from zoo.runtime.rate.inputs import match_channels, read_channels
from zoo.runtime.rate.predictor import RatePredictor
from zoo.runtime.spec import Spec
from zoo.signals.rate.presets import PRESETS


def predictor(method="clie", **kinds):
    parameters = {
        "kinds": kinds,
        "preset": asdict(PRESETS["human"]),
        "other_endings": ["_breaths.csv"],
        "constant_rate_per_min": 17.0,
    }
    return RatePredictor(Spec("rate", 10, list(kinds), [], method, parameters, {"quality": 0.3}), None)


def belt(sample_rate, duration_s=120):
    times_s = np.arange(duration_s * sample_rate) / sample_rate
    return np.sin(2 * np.pi * 0.2 * times_s) + np.random.default_rng(0).normal(0, 0.2, len(times_s))


def beats(duration_s=120):
    times_s = [0.4]
    while times_s[-1] < duration_s:
        times_s.append(times_s[-1] + 0.8 + 0.2 * np.sin(2 * np.pi * 0.2 * times_s[-1]))
    return np.round(times_s, 3)


def joined(predictions):
    return pd.concat([each.to_dataframe() for each in predictions], ignore_index=True)


@pytest.mark.parametrize("method", ["clie", "clie_published"])
@pytest.mark.parametrize("chunk_s", [1, 37])
def test_a_stream_gives_the_rows_of_the_whole_within_its_delay(method, chunk_s):
    model, rates = predictor(method, a="raw", b="raw"), {"a": 25, "b": 8}
    arrays = {name: belt(rate) for name, rate in rates.items()}
    arrays["a"][1000:1200] = np.nan
    stream, parts = model.stream(rates), []
    for end_s in range(chunk_s, 120 + chunk_s, chunk_s):
        parts.append(stream.feed({n: arrays[n][(end_s - chunk_s) * r : end_s * r] for n, r in rates.items()}))
        assert sum(len(part.to_dataframe()) for part in parts) >= min(end_s, 120) - stream.delay_s
    pd.testing.assert_frame_equal(
        joined([*parts, stream.flush()]), model.predict(arrays, rates).to_dataframe()
    )


def test_beats_give_the_same_from_a_file_an_array_and_a_stream(tmp_path):
    model, times_s = predictor(beat_time_s="beats"), beats()
    pd.DataFrame({"Beat_Time_s": times_s}).to_csv(tmp_path / "a.csv", index=False)
    prediction, stream = model.predict(tmp_path / "a.csv"), model.stream()
    rows = prediction.to_dataframe()
    assert list(rows) == ["time_s", "rate_per_min", "quality", "accepted"]
    assert rows["time_s"].tolist() == list(range(121))
    assert prediction.summary["rate_per_min"] == pytest.approx(12, abs=0.2)
    pd.testing.assert_frame_equal(model.predict(times_s).to_dataframe(), rows)
    pd.testing.assert_frame_equal(joined([*map(stream.feed, times_s), stream.flush()]), rows)


def test_beats_to_the_millisecond_are_not_taken_for_thousands(tmp_path):
    (tmp_path / "a.csv").write_text("beat_time_s\n" + "".join(f"{each:.3f}\n" for each in beats()[2:]))
    prediction = predictor(beat_time_s="beats").predict(tmp_path / "a.csv")
    assert prediction.summary["rate_per_min"] == pytest.approx(12, abs=0.2)


def beats_file(folder, header, numbers):
    (folder / "a.csv").write_text(f"{header}\n" + "".join(f"{each:.0f}\n" for each in numbers))
    return folder / "a.csv"


@pytest.mark.parametrize(
    ("header", "numbers", "hint", "followed", "declared"),
    [
        ("peak", 250 * beats(), "sample numbers, give --sample-rate", "peak", {"sample_rate": 250}),
        ("peak", 1000 * beats(), "another unit, give --time-unit", "peak", {"time_unit": "ms"}),
        ("gap", 1000 * np.diff(beats()), "intervals, name the column rr_ms", "rr_ms", {}),
        ("RR", 1000 * np.diff(beats()), "another unit, give --time-unit", "RR", {"time_unit": "ms"}),
    ],
)
def test_beats_of_another_kind_are_refused_and_the_hint_reads_them(
    tmp_path, header, numbers, hint, followed, declared
):
    model, path = predictor(beat_time_s="beats"), beats_file(tmp_path, header, numbers)
    with pytest.raises(UserError, match="--column beat_time_s=COLUMN"):
        model.predict(path)
    with pytest.raises(UserError, match=hint):
        model.predict(path, reading=Reading(columns={"beat_time_s": header}))
    reading = Reading(columns={"beat_time_s": followed}, **declared)
    summary = model.predict(beats_file(tmp_path, followed, numbers), reading=reading).summary
    assert (summary["rate_per_min"], summary["duration_s"]) == pytest.approx((12, 121), rel=0.02)


def test_sample_numbers_in_an_array_and_empaticas_intervals(tmp_path):
    model, numbers = predictor(beat_time_s="beats"), np.round(250 * beats())
    assert model.predict(numbers, 250).summary["rate_per_min"] == pytest.approx(12, abs=0.2)
    for wrong in (model.predict, model.stream(250).feed):
        with pytest.raises(UserError, match="in seconds"):
            wrong(numbers)
    lines = "".join(
        f"{time_s},{gap_s:.3f}\n" for time_s, gap_s in zip(beats()[1:], np.diff(beats()), strict=True)
    )
    (tmp_path / "IBI.csv").write_text(f"1710410400.000000, IBI\n{lines}")
    assert model.predict(tmp_path / "IBI.csv").summary == pytest.approx(model.predict(beats()).summary)


@pytest.mark.parametrize(
    ("given", "matched"),
    [
        ("ecg|Pleth", {"PLETH": "Pleth", "II": "ecg"}),
        ("ECG I|ECG II|ECG quality", {"II": "ECG II"}),
        ("MLII|V5", {"II": "MLII"}),
        ("A1 (ECG)|A2 (BVP)", {"PLETH": "A2 (BVP)", "II": "A1 (ECG)"}),
        ("V|PPG HR|ecg 1|ecg 2", {}),
    ],
)
def test_names_that_stand_for_a_channel(given, matched):
    assert match_channels(dict.fromkeys(given.split("|")), {"PLETH": "ppg", "II": "ecg"}) == matched


def test_the_hint_for_another_lead_reads_it_as_an_ecg_and_a_wrong_column_is_refused(tmp_path):
    (path := tmp_path / "a.csv").write_text("time_s,V5,x\n0,1,3\n0.01,2,4\n")
    kinds = {"PLETH": "ppg", "II": "ecg"}
    with pytest.raises(UserError, match="To read V5 as II, give --column II=V5"):
        read_channels(path, kinds)
    with pytest.warns(DataWarning, match="no PLETH"):
        assert read_channels(path, kinds, Reading(columns={"II": "V5"}))["II"].values.tolist() == [1, 2]
    with pytest.raises(UserError, match=r"no column 'V6' to read as II\. It has V5, x"):
        read_channels(path, kinds, Reading(columns={"II": "V6"}))
    with pytest.raises(UserError, match="no channel 'III'"):
        read_channels(path, kinds, Reading(columns={"III": "V5"}))


def test_a_key_that_is_not_read_is_named_and_a_files_rate_may_be_an_argument(tmp_path):
    model = predictor(a="raw")
    with pytest.warns(DataWarning, match="left out b"):
        expected = model.predict({"a": belt(10), "b": belt(10), "time_s": belt(10)}, 10).summary
    pd.DataFrame({"a": belt(10)}).to_csv(tmp_path / "x.txt", index=False)
    assert model.inputs_in(tmp_path) == [tmp_path / "x.txt"]
    assert model.predict(tmp_path / "x.txt", 10).summary == pytest.approx(expected)


def test_a_streams_memory_stays_flat():
    stream, sizes = predictor(a="raw").stream(10), []
    for _ in range(12):
        stream.feed(belt(10, 60))
        sizes.append(len(pickle.dumps(stream)))
    assert sizes[-1] <= sizes[2] + 100


def test_a_row_stands_at_its_windows_centre():
    rates = np.where(np.arange(2000) < 1000, 12, 24)
    rows = predictor(a="raw").predict(np.sin(2 * np.pi * np.cumsum(rates) / 600), 10).to_dataframe()
    assert rows["rate_per_min"][[92, 108]].tolist() == pytest.approx([12, 24], rel=0.05)


@pytest.mark.parametrize("kind", ["raw", "ppg", "ecg"])
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_no_signal_has_a_rate_but_no_quality(kind, value):
    prediction = predictor(a=kind).predict(np.full(4000, value), 100)
    assert prediction.to_dataframe().drop(columns="time_s").drop_duplicates().to_numpy().tolist() == [
        [17, 0, False]
    ]
    assert prediction.summary == {"duration_s": 40, "rate_per_min": None, "coverage": 0}


def test_a_missing_channel_is_a_warning_and_no_channel_an_error(tmp_path):
    pd.DataFrame({"a": belt(10)}).to_csv(tmp_path / "x.csv", index=False)
    reading = Reading(sample_rate=10)
    with pytest.warns(DataWarning, match="has no b"):
        prediction = predictor(a="raw", b="raw").predict(tmp_path / "x.csv", reading=reading)
    assert prediction.summary["rate_per_min"] == pytest.approx(12, abs=0.2)
    with pytest.raises(UserError, match="no channel named c; it has a"):
        predictor(c="raw").predict(tmp_path / "x.csv", reading=reading)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("beat_time_s\n800\n1600\n2400\n", "no heart rate"),
        ("beat_time_s\n1\n", "fewer than two"),
        ("beat_time_s\n1\n2\n3\n4000000\n", "jumps"),
        ("rr\n1\n2\n", "beat_time_s"),
    ],
)
def test_a_bad_list_of_beats_is_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(UserError, match=message):
        predictor(beat_time_s="beats").predict(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("source", "sample_rate", "message"),
    [(np.ones((9, 2)), None, "sample_rate="), (np.ones((9, 3)), 100, "shape"), ({"b": [1.0]}, 10, "50 Hz")],
)
def test_bad_arrays_are_refused(source, sample_rate, message):
    with pytest.raises(UserError, match=message):
        predictor(a="raw", b="ecg").predict(source, sample_rate)


def test_a_folders_references_are_not_inputs(tmp_path):
    for name in ("a.csv", "a_Breaths.csv", "recordings.csv", "a.rate.csv"):
        (tmp_path / name).touch()
    assert predictor(a="raw").inputs_in(tmp_path) == [tmp_path / "a.csv"]
