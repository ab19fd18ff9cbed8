import numpy as np
import pytest

from zoo.data.signals.augment import DropChannel, Rotate, Scale, TimeWarp, devices_of

RNG = np.random.default_rng


@pytest.mark.parametrize(
    ("channels", "devices"),
    [
        (("ax", "ay", "az", "hr"), [[[0, 1, 2]]]),
        (("AccZ", "AccX", "AccY"), [[[1, 2, 0]]]),
        (("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"), [[[0, 1, 2], [3, 4, 5]]]),
        (
            tuple(f"{place}_acc_{axis}" for place in ("ear", "leg") for axis in "xyz"),
            [[[0, 1, 2]], [[3, 4, 5]]],
        ),
        (("acc_x", "acc_y", "belt"), []),
    ],
)
def test_three_axis_devices_are_told_from_their_names(channels, devices):
    assert devices_of(channels) == devices


def test_a_rotation_turns_a_devices_sensors_together_and_leaves_other_channels():
    samples = RNG(0).normal(size=(7, 50))
    turned = Rotate(degrees=90)(
        samples, ["acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z", "hr"], RNG(1)
    )
    assert not np.allclose(turned[:3], samples[:3], atol=0.01)
    np.testing.assert_allclose((turned[:3] * turned[3:6]).sum(0), (samples[:3] * samples[3:6]).sum(0))
    np.testing.assert_array_equal(turned[6], samples[6])


def test_scaling_keeps_the_level_and_the_gaps():
    samples = np.array([[9.0, np.nan, 11.0]])
    scaled = Scale(sd=0.5)(samples, ["x"], RNG(0))
    assert np.isnan(scaled[0, 1])
    assert np.nanmean(scaled) == pytest.approx(10)
    assert scaled[0, 0] != 9


def test_a_time_warp_changes_the_tempo_within_its_factor():
    slopes = [
        np.diff(TimeWarp(factor=1.5)(np.arange(101.0)[None], ["x"], RNG(seed)))[0, 50] for seed in range(30)
    ]
    assert 1 / 1.5 <= min(slopes) < 0.85 < 1.2 < max(slopes) <= 1.5


@pytest.mark.parametrize(("channels", "dropped"), [(1, 0), (3, 1)])
def test_a_lone_channel_is_never_dropped(channels, dropped):
    changed = DropChannel()(np.ones((channels, 4)), "abc"[:channels], RNG(0))
    assert np.isnan(changed).all(axis=1).sum() == dropped
