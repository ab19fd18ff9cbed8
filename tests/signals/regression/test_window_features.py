import numpy as np
import pandas as pd
import pytest
from scipy import signal

from benchmarks.lactate import features_of, imu_channels, kinematic_errors, stride_time_errors
from zoo.data.simulators.exercise_test import REST_S, ExerciseTestSimulator
from zoo.errors import UserError
from zoo.io.sensors.files import Channel
from zoo.signals.regression.sensors import IMUS, channels_of
from zoo.signals.regression.speed import SpeedModel
from zoo.signals.regression.strides import hoof_events, limb_strides
from zoo.signals.regression.window_statistics import dfa_exponent, signal_features
from zoo.signals.regression.windows import Windowing


@pytest.fixture(scope="module")
def horses():
    return [ExerciseTestSimulator().test(horse) for horse in range(3)]


@pytest.mark.parametrize("sample_rate", [100, 200])
def test_kinematics_match_the_simulated_truth_in_every_gait(sample_rate):
    # Two minutes of walk, since noise puts about 1 mm on the MinDiff of a single stride.
    horses = map(ExerciseTestSimulator(warm_up_s=120, recovery_s=120).test, range(3))
    errors = pd.concat(kinematic_errors(h, sample_rate).groupby("stage").mean() for h in horses).abs()
    differences = ["sacrum_min_diff_mm", "sacrum_max_diff_mm"]
    assert errors.shape[1] == 14
    assert (errors[["limb_stride_s", "sacrum_stride_s"]] < 0.02).all(axis=None)
    assert (errors.loc[errors.index.str.contains("walk|trot"), differences] < 0.1).all(axis=None)
    assert (errors.drop(columns=[*differences, "sacrum_stance_s"]) < 0.1).all(axis=None)
    in_pairs = errors.index.str.contains("walk|trot|recovery")
    assert (errors.sacrum_stance_s[in_pairs] < 0.1).all()
    assert errors.sacrum_stance_s[~in_pairs].isna().all()  # the load of a canter says nothing of it


def test_hoof_events_are_found_where_they_happened(horses):
    protraction = horses[0].tables["limb"].gyro_z_rad_s.to_numpy()
    starts = np.arange(20, 160, 4) * 200
    windows = protraction[starts[:, None] + np.arange(800)]
    strides = limb_strides(windows, 200)
    for column, found in zip(("hoof_on_s", "hoof_off_s"), hoof_events(strides, windows), strict=True):
        found_s = (starts[strides.window] + found) / 200
        misses_s = np.abs(found_s[:, None] - horses[0].strides[column].to_numpy()).min(axis=1)
        assert len(misses_s) > 100
        assert np.quantile(misses_s, 0.95) < 0.015


def test_stride_time_of_real_takes(real_data):
    errors = stride_time_errors(real_data / "effort")
    assert len(errors) == 200
    assert (errors.abs() <= 0.03).mean() >= 0.95


@pytest.mark.parametrize("window_s", [2, 4, 8])
def test_a_standing_horse_has_no_strides_and_no_stride_features(horses, window_s):
    features = features_of(imu_channels(horses[0]), IMUS, Windowing(50, window_s))
    standing, cantering = features.loc[: REST_S - window_s / 2], features.loc[80:150]
    assert features.shape[1] == 84 + 44
    assert (standing.filter(like="_strides") == 0).all(axis=None)
    assert standing.filter(regex="_rom_|stride_s|stance|swing|diff|regularity").isna().all(axis=None)
    assert standing.filter(regex="acc|gyro").notna().all(axis=None)
    assert (cantering.filter(like="_strides") > 0).all(axis=None)
    assert (cantering.filter(like="regularity").median() > 0.9).all()
    assert cantering.filter(like="diff").isna().all(axis=None)  # canter has one bounce


def test_a_window_with_a_gap_has_no_features_and_its_neighbours_keep_theirs(horses):
    whole = imu_channels(horses[0])
    old = whole["limb_gyro_x"]
    kept = (old.times_s < 61.2) | (old.times_s > 61.8)
    broken = whole | {old.name: Channel(old.name, old.times_s[kept], old.values[kept], 200)}
    before, after = (features_of(channels, ["limb"], Windowing(200)) for channels in (whole, broken))
    assert after.loc[62].isna().all()
    pd.testing.assert_frame_equal(after.drop(62), before.drop(62), atol=1e-4)


def test_a_dead_sensor_gives_features_without_a_warning(recwarn):
    times_s = np.arange(500) / 50
    flat = {name: Channel(name, times_s, np.zeros(500), 50) for name in channels_of(IMUS)}
    assert (features_of(flat, IMUS, Windowing(50)).filter(regex="strides|_sd_") == 0).all(axis=None)
    assert not recwarn.list


@pytest.mark.parametrize("length", [200, 800, 1600])
def test_dfa_of_white_noise_and_its_running_sum(length):
    noise = np.random.default_rng(0).normal(size=(200, length)).astype(np.float32)
    assert dfa_exponent(noise).mean() == pytest.approx(0.5, abs=0.05)
    assert dfa_exponent(noise.cumsum(axis=1)).mean() == pytest.approx(1.5, abs=0.05)


def test_signal_features_have_their_textbook_values():
    samples = np.random.default_rng(0).normal(size=(5, 201))
    features = signal_features(samples, "u")
    for name, share in (("min", 0), ("q1", 0.25), ("median", 0.5), ("q3", 0.75), ("max", 1)):
        assert features[f"{name}_u"] == pytest.approx(np.quantile(samples, share, axis=1))
    assert features["sd_u"] == pytest.approx(samples.std(axis=1))
    wave = signal_features(7 + 3 * np.sin(2 * np.pi * 3 * np.arange(400) / 400)[None], "u")
    names = ("mean_u", "fft1_u", "fft2_u", "fft3_u", "energy_u_squared")
    assert [wave[name][0] for name in names] == pytest.approx([7, 0, 1.5, 3, 4.5], abs=1e-6)


def test_smoothing_is_savitzky_golay():
    noise = np.random.default_rng(0).normal(size=800)
    channels = {"limb_gyro_z": Channel("z", np.arange(800) / 200, noise, 200)}
    (smoothed,) = Windowing(200).grid(channels, list(channels), 0, 1)
    assert smoothed[4:-4] == pytest.approx(signal.savgol_filter(noise, 9, 3)[4:-4], abs=1e-5)
    assert np.isfinite(smoothed).all()


@pytest.mark.parametrize(
    "settings", [{"sample_rate": 5}, {"sample_rate": 0}, {"overlap": 1}, {"window_s": -1}]
)
def test_impossible_windows_are_refused(settings):
    with pytest.raises(UserError, match=r"data\."):
        Windowing(**{"sample_rate": 50} | settings)


def test_speed_is_estimated_for_horses_without_gps():
    def windows(number):
        horse = ExerciseTestSimulator(sample_rate=50).test(number)
        features = features_of(imu_channels(horse), IMUS, Windowing(50)).loc[REST_S + 2 :]
        return features.assign(
            true=np.interp(features.index, horse.strides.hoof_on_s, horse.strides.speed_m_s)
        )

    known, unknown = (
        pd.concat(map(windows, horses), ignore_index=True) for horses in (range(5), range(5, 8))
    )
    model = SpeedModel.fit(known, known.true.to_numpy())
    extended = model.extended(unknown, np.where(unknown.index == 5, 3.0, np.nan))
    assert (extended.speed_m_s / unknown.true - 1).abs().median() < 0.15
    assert extended.limb_nsef_s2_m[5] == pytest.approx(unknown.limb_stride_s[5] / 3)
    assert SpeedModel.fit(known, np.full(len(known), np.nan)) is None
