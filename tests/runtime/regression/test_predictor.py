import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from benchmarks.lactate import imu_channels
from tests.support import zoo
from zoo.data.simulators.exercise_test import ExerciseTestSimulator
from zoo.errors import UserError
from zoo.io.sensors.files import Reading
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.regression.estimator import joined
from zoo.runtime.regression.predictor import RegressionPredictor

SIMULATOR = ExerciseTestSimulator(subjects=1, seed=7)


def predictor_of(folder):
    run = TrainedRun.open(folder)
    return RegressionPredictor(run.spec, run.model.graph())


@pytest.fixture(scope="module")
def horse():
    return SIMULATOR.test(0)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stable")
    SIMULATOR.write(folder)
    return folder / "horse00" / "test_limb.csv"


@pytest.fixture(scope="module")
def arrays(horse):
    """With a short and a long dropout in an IMU and in the heart rate."""
    arrays = {name: channel.values.copy() for name, channel in imu_channels(horse).items()}
    arrays["heart_rate"] = horse.heart_rate_bpm.copy()
    for name, gaps in (("limb_gyro_z", np.r_[4190:4205, 9000:9300]), ("heart_rate", np.r_[57:61, 90:99])):
        arrays[name][gaps] = np.nan
    return arrays, dict.fromkeys(arrays, 200) | {"heart_rate": 1}


@pytest.mark.parametrize("experiment", ["lactate_cnn", "lactate_lstm", "lactate_forest"])
def test_a_stream_gives_the_whole_result_in_time_and_in_flat_memory(fast_run, arrays, experiment):
    predictor, (values, rates) = predictor_of(fast_run(experiment)), arrays
    whole, stream, parts = predictor.predict(values, rates), predictor.stream(rates), []
    edges_s = np.r_[0, np.sort(np.random.default_rng(0).uniform(0, 200, 60)), 999]
    for start_s, end_s in pairwise(edges_s):
        parts.append(
            stream.feed({n: v[int(start_s * rates[n]) : int(end_s * rates[n])] for n, v in values.items()})
        )
        assert all((table.time_s >= start_s - stream.delay_s).all() for table in parts[-1].tables.values())
        assert max(len(buffer.values) for buffer in stream._buffers.values()) < 15 * 200
    for name, table in joined([*parts, stream.flush()]).tables.items():
        pd.testing.assert_frame_equal(table, whole.tables[name], atol=1e-3)
    estimates = whole.to_dataframe().set_index("time_s").lactate_mmol_l
    assert estimates.index[estimates.isna()].tolist() == [44, 47, 89, 92, 95, 98]


def test_a_new_horse_gets_its_curve_and_crossings(fast_run, horse, session, tmp_path):
    assert zoo("export", f"run='{fast_run('lactate_forest')}'", f"out='{tmp_path}/bundle'") == 0
    assert zoo("predict", tmp_path / "bundle", session.parents[1], "--out", tmp_path / "out") == 0
    values, crossings = (
        pd.read_csv(tmp_path / "out" / "horse00" / f"test_sacrum.{name}.csv")
        for name in ("values", "crossings")
    )
    assert list(values) == ["time_s", "lactate_mmol_l", "low", "high"]
    assert values.lactate_mmol_l.notna().mean() > 0.5
    assert values.dropna().eval("low < lactate_mmol_l < high").all()
    assert values.low.isna().equals(values.lactate_mmol_l.isna())
    true = horse.curve(horse.heart_rate_bpm)[values.time_s.astype(int)]
    assert values.lactate_mmol_l.corr(pd.Series(true)) > 0.9
    assert crossings.lactate_mmol_l.tolist() == [2, 4]
    at_two = crossings.iloc[0]
    assert np.interp(at_two.time_s, values.time_s, values.lactate_mmol_l) == pytest.approx(2, abs=1e-3)
    assert at_two.heart_rate_bpm == pytest.approx(horse.heart_rate_bpm[round(at_two.time_s)], abs=4)
    assert at_two.low < 2 < at_two.high
    bounds = pd.read_csv(tmp_path / "out/horse00/test_sacrum.crossing_bounds.csv").query(
        "lactate_mmol_l == 2"
    )
    earliest_s, latest_s = bounds.set_index("bound").time_s[["earliest", "latest"]]
    assert earliest_s < at_two.time_s
    assert not latest_s <= at_two.time_s  # or the low end never gets there
    assert np.interp(earliest_s, values.time_s, values.high) == pytest.approx(2, abs=1e-3)
    gps = horse.tables["speed"]
    assert at_two.speed_m_s == pytest.approx(
        gps.speed_m_s[(gps.time_s - at_two.time_s).abs() < 3].mean(), abs=0.5
    )


def test_a_model_from_before_intervals_gives_what_it_gave(fast_run, session):
    new = predictor_of(fast_run("lactate_forest"))
    parameters = {k: v for k, v in new.spec.parameters.items() if k not in ("interval", "canter_stance")}
    stances, column = [], parameters["normalisation"]["names"].index("sacrum_stance_s")

    def graph(batch):
        stances.append(batch[:, column])
        return new.graph(batch)

    tables = RegressionPredictor(replace(new.spec, parameters=parameters), graph).predict(session).tables
    assert {name: len(table.columns) for name, table in tables.items()} == {"values": 2, "crossings": 4}
    RegressionPredictor(new.spec, graph).predict(session)
    old_share, new_share = (np.isnan(each).mean() for each in stances)
    assert old_share < 0.1 < 0.3 < new_share


def test_without_gps_a_crossing_has_an_estimated_speed(fast_run, session, tmp_path):
    folder = shutil.copytree(session.parent, tmp_path / "horse", ignore=shutil.ignore_patterns("*speed*"))
    assert (
        4.5
        < predictor_of(fast_run("lactate_forest")).predict(folder / session.name).summary["at 2/speed_m_s"]
        < 10
    )


def test_a_file_from_another_logger_is_read_as_declared(fast_run, horse, tmp_path):
    predictor, gyro = predictor_of(fast_run("effort_forest")), horse.tables["limb"].to_numpy()[4000:12000, 1:]
    pd.DataFrame(np.degrees(gyro), columns=list("abc")).to_csv(tmp_path / "take.csv", index=False)
    columns = dict(zip(predictor.spec.channels, "abc", strict=True))
    reading = Reading(sample_rate=200, columns=columns, units={"limb_gyro_*": "deg/s"})
    found = predictor.predict(tmp_path / "take.csv", reading=reading)
    pd.testing.assert_frame_equal(
        found.to_dataframe(), predictor.predict(gyro, 200).to_dataframe(), atol=1e-3
    )


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"source": np.zeros((900, 3))}, "Pass sample_rate"),
        ({"source": np.zeros((3, 900)), "sample_rate": 50}, r"shape \(3, 900\)"),
        ({"source": np.zeros((90, 3)), "sample_rate": 50}, "shorter than one window"),
        ({"source": {"gyro": np.zeros(900)}, "sample_rate": 50}, "'gyro' does not fit"),
        ({"source": np.zeros((900, 3)), "sample_rate": 0}, "above 0"),
        ({"source": "take.csv", "colour": 1}, "no option 'colour'"),
    ],
)
def test_mistaken_calls_are_explained(fast_run, arguments, complaint):
    with pytest.raises(UserError, match=complaint):
        predictor_of(fast_run("effort_forest")).predict(**arguments)
