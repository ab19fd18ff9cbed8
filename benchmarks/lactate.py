"""Window features: how fast they are, how true, and how well the lactate curve fits real step tests."""

import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Row, real_data, seconds, show
from zoo.data.simulators.exercise_test import REST_S, ExerciseTestSimulator, SimulatedTest
from zoo.errors import UserError
from zoo.io.sensors.files import Channel, Reading
from zoo.io.units import split_header
from zoo.scoring.regression import regression_scores
from zoo.signals.regression.lactate_curve import LactateCurve
from zoo.signals.regression.sensors import IMUS, channels_of
from zoo.signals.regression.sessions import read_session
from zoo.signals.regression.window_features import window_features
from zoo.signals.regression.windows import Windowing, shared_span

THIGH = Reading(columns={f"limb_gyro_{a}": f"thigh_gyro_{a}" for a in "xyz"}, units={"limb_gyro_*": "rad/s"})


def run() -> list[Row]:
    rows = _speed()
    simulator = ExerciseTestSimulator(warm_up_s=120, recovery_s=120)
    errors = [100 * kinematic_errors(simulator.test(horse)) for horse in range(simulator.subjects)]
    worst = pd.concat(horse.groupby("stage").mean() for horse in errors).abs().max()
    for feature, typical in pd.concat(errors).abs().mean().items():
        rows.append(Row(f"{feature}: mean error of a window", typical, unit="%"))
        rows.append(Row(f"{feature}: worst mean of a stage", worst[feature], unit="%"))
    if effort := real_data("effort"):
        share = (stride_time_errors(effort).abs() <= 0.03).mean()
        rows.append(Row("effort takes with stride time within 3 %", 100 * share, unit="%", aim="95"))
    if table := real_data("step_tests.csv"):
        left_out = left_out_samples(pd.read_csv(table))
        for name, samples in (("all", left_out), ("inner", left_out[left_out.inner])):
            curve, mean = (regression_scores(samples[own], samples.true) for own in ("curve", "mean"))
            for key, unit in (("rmse", "mmol/L"), ("mae", "mmol/L"), ("mape", "%")):
                work = f"curve, {name} {len(samples)} samples left out, {key}"
                rows.append(Row(work, curve[key], "the others' mean", mean[key], unit))
    return rows


def features_of(
    channels: Mapping[str, Channel], sensors: Sequence[str], windowing: Windowing
) -> pd.DataFrame:
    """From channels to features, with the windows' centres as the index."""
    names = channels_of(sensors)
    start_s, count = shared_span(channels, names, windowing, "the session")
    windows = windowing.cut(windowing.grid(channels, names, start_s, count), names, start_s)
    return window_features(windows, names, windowing.sample_rate).set_axis(windows.times_s)


def imu_channels(test: SimulatedTest) -> dict[str, Channel]:
    channels = {}
    for imu in IMUS:
        table = test.tables[imu]
        times_s = table.time_s.to_numpy()
        for header in table.columns[1:]:
            name = f"{imu}_{split_header(header)[0]}"
            channels[name] = Channel(name, times_s, table[header].to_numpy(), 1 / times_s[1])
    return channels


def kinematic_errors(test: SimulatedTest, sample_rate: float = 200) -> pd.DataFrame:
    """Relative to the truth, for each window that lies within one stage. The index names the stage."""
    features, tables = features_of(imu_channels(test), IMUS, Windowing(sample_rate)), []
    for number, strides in test.strides.groupby((test.strides.speed_m_s.diff() != 0).cumsum()):
        true = strides.mean(numeric_only=True).to_dict()
        true |= {f"{imu}_{name}": true[name] for imu in IMUS for name in ("stride_s", "stance_s")}
        names = [name for name in features if name in true]
        found = features.loc[strides.hoof_on_s.min() + 2 : strides.hoof_on_s.max() - 2, names]
        tables.append(
            (found / [true[name] for name in names] - 1).assign(stage=f"{number} {strides.gait.iloc[0]}")
        )
    return pd.concat(tables).set_index("stage")


def stride_time_errors(effort: Path) -> pd.Series:
    """Per take: the mean of all strides found, relative to the published mean."""
    errors = {}
    for take in pd.read_csv(effort / "recordings.csv").itertuples():
        session = read_session(effort / take.file, channels_of(["limb"]), THIGH)
        features = features_of(session.channels, ["limb"], Windowing(50)).query("limb_strides > 0")
        found_s = np.average(features.limb_stride_s, weights=features.limb_strides)
        errors[take.file] = found_s / take.mean_stride_s - 1
    return pd.Series(errors)


def left_out_samples(step_tests: pd.DataFrame) -> pd.DataFrame:
    """Each sample, estimated from the others of its test. An `inner` one needs no extrapolation."""
    rows = []
    for _, test in step_tests.groupby(["subject", "test"]):
        for index, sample in test.iterrows():
            others = test.drop(index)
            try:
                curve = LactateCurve.fit(others.heart_rate_bpm, others.lactate_mmol_l)
            except UserError:  # the others are too few, or do not rise
                continue
            inner = others.heart_rate_bpm.min() < sample.heart_rate_bpm < others.heart_rate_bpm.max()
            estimate = float(curve(sample.heart_rate_bpm))
            rows.append((sample.lactate_mmol_l, estimate, others.lactate_mmol_l.mean(), inner))
    return pd.DataFrame(rows, columns=["true", "curve", "mean", "inner"])


def _speed() -> list[Row]:
    test = ExerciseTestSimulator(warm_up_s=900, step_s=450, recovery_s=450 - REST_S).test(0)
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{imu}.csv") for imu in IMUS]
        for file in files:
            test.tables[file.stem][: 3600 * 200].to_csv(file, index=False)

        def read() -> dict[str, Channel]:
            return read_session(files[0], channels_of(IMUS), Reading()).channels

        channels = read()
        pandas_s, features_s, both_s = (
            seconds(work, 5, clock=time.process_time)
            for work in (
                lambda: [pd.read_csv(file) for file in files],
                lambda: features_of(channels, IMUS, Windowing(200)),
                lambda: features_of(read(), IMUS, Windowing(200)),
            )
        )
    return [
        Row("features, an hour of both IMUs", features_s, "pandas.read_csv", pandas_s, aim="0.33 or more"),
        Row("the same, with reading and checks", both_s, "pandas.read_csv", pandas_s),
    ]


if __name__ == "__main__":
    show(run(), "Lactate")
